import { once } from 'node:events'
import { connect } from 'node:http2'
import { text as readText } from 'node:stream/consumers'
import { health, router } from 'firesteel'
import { expect, test } from 'vitest'
import { certificate } from '../../test/certificate.ts'
import { gate, rawConnection, start } from '../../test/serve.ts'

const NEVER = 600_000

function slowApp() {
  const events = []
  const entered = gate()
  const release = gate()
  const app = router()
    .merge(health())
    .onStop(() => events.push('first added'))
    .onStop(() => events.push('last added'))
    .get('/', async (_, request) => {
      request.defer(() => events.push('cleaned up'))
      entered.open()
      await Promise.race([release.opened, once(request.signal, 'abort')])
      return 'finished'
    })
  return { app, events, entered, release }
}

test('lets requests finish, refuses new connections, closes idle ones, then runs the stop hooks', async () => {
  const { app, events, entered, release } = slowApp()
  const { server, url, text } = await start(app, { shutdownTimeout: NEVER })
  const silent = rawConnection(url)
  const kept = rawConnection(url)
  kept.socket.write('GET /health HTTP/1.1\r\nhost: a\r\n\r\n')
  await expect.poll(kept.received).toContain('200')
  const answer = text('/')
  await entered.opened
  const closed = server.close()
  expect((await once(rawConnection(url).socket, 'error'))[0].code).toBe('ECONNREFUSED')
  kept.socket.write('GET /ready HTTP/1.1\r\nhost: a\r\n\r\n')
  await kept.closed
  expect(kept.received()).toContain('503')
  expect(events).toEqual([])
  release.open()
  expect(await answer).toBe('finished')
  await Promise.all([closed, silent.closed])
  expect(events).toEqual(['cleaned up', 'last added', 'first added'])
})

test('cuts off what is left at the deadline', async () => {
  const { app, events, entered } = slowApp()
  const { server, text } = await start(app, { shutdownTimeout: 30 })
  const answer = text('/').catch(() => 'cut off')
  await entered.opened
  await server.close()
  expect([await answer, ...events]).toEqual(['cut off', 'cleaned up', 'last added', 'first added'])
})

test('a large reply that is still going out arrives whole', async () => {
  const { server, fetch } = await start(
    router().get('/', () => Buffer.alloc(2 ** 25)),
    { shutdownTimeout: NEVER },
  )
  const response = await fetch('/')
  const closed = server.close()
  expect((await response.arrayBuffer()).byteLength).toBe(2 ** 25)
  await closed
})

test('an HTTP/2 request finishes too', async () => {
  const { app, entered, release } = slowApp()
  const { server, url } = await start(app, { tls: certificate, shutdownTimeout: NEVER })
  const answer = readText(connect(url, { ca: certificate.cert }).request({ ':path': '/' }))
  await entered.opened
  const closed = server.close()
  release.open()
  expect(await answer).toBe('finished')
  await closed
})
