import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { connect } from 'node:http2'
import { get } from 'node:https'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { text as readText } from 'node:stream/consumers'
import { health, json, launch, query, reply, router, serve } from 'firesteel'
import { expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { certificate } from '../../test/certificate.ts'
import { gate, postJson, rawConnection, rawGet, start } from '../../test/serve.ts'

const demo = () =>
  router()
    .get('/', (_, { httpVersion, url }) =>
      reply
        .text(`${httpVersion} ${url.protocol}`)
        .status(200, 'Fine')
        .header('connection', 'keep-alive')
        .cookie('a', '1')
        .cookie('b', '2'),
    )
    .get('/stream', () => Readable.from(Array(64).fill(Buffer.alloc(65_536))))
    .post('/', { body: json(z.unknown()) }, ({ body }) => ({ body }))

function http2Session(url) {
  const session = connect(url, { ca: certificate.cert }).on('error', () => {})
  onTestFinished(() => session.destroy())
  return session
}

async function http2Fetch(session, headers, body?) {
  const stream = session.request(headers, { endStream: false }).end(body)
  const [head] = await once(stream, 'response')
  return { head, body: await readText(stream) }
}

const httpsText = async (url) =>
  readText((await once(get(url, { ca: certificate.cert, agent: false }), 'response'))[0])

test('serves HTTP/2 and HTTP/1.1 on one port', async () => {
  const { url } = await start(demo(), { tls: certificate })
  const session = http2Session(url)
  const { head, body } = await http2Fetch(session, { ':path': '/' })
  expect([body, head['set-cookie']]).toEqual([
    '2.0 https:',
    [expect.stringContaining('Secure'), expect.any(String)],
  ])
  const posting = { ':method': 'POST', 'content-type': 'application/json' }
  expect((await http2Fetch(session, posting, '[1]')).body).toBe('{"body":[1]}')
  expect((await http2Fetch(session, posting, Buffer.alloc(2 ** 21))).head[':status']).toBe(413)
  expect((await http2Fetch(session, { ':path': '/stream' })).body).toHaveLength(2 ** 22)
  expect((await http2Fetch(session, { ':path': '/stream', ':method': 'HEAD' })).body).toBe('')
  expect(await httpsText(url)).toBe('1.1 https:')
})

test('reads unescaped UTF-8 in an HTTP/2 target', async () => {
  const app = router().get('/:name', { query: query(z.object({ q: z.string() })) }, (values) => values)
  const session = http2Session((await start(app, { tls: certificate })).url)
  const { body } = await http2Fetch(session, { ':path': Buffer.from('/日本?q=é').toString('latin1') })
  expect(JSON.parse(body)).toEqual({ params: { name: '日本' }, query: { q: 'é' } })
})

test('an HTTP/2 body that is cut off is never taken for whole', async () => {
  const reading = gate()
  const outcome = gate()
  const app = router().post('/', (_, { body, signal }) => {
    reading.open()
    return body.bytes().then(outcome.open, (error) => outcome.open([error.code, signal]))
  })
  const session = http2Session((await start(app, { tls: certificate })).url)
  session
    .request({ ':method': 'POST' })
    .on('error', () => {})
    .write('part')
  await reading.opened
  session.destroy()
  const [code, signal] = await outcome.opened
  expect(code).toBe('BODY_CUT_SHORT')
  await expect.poll(() => signal.aborted).toBe(true)
})

test('reads TLS from files, and names one that is missing', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'firesteel-tls-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const tls = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') }
  writeFileSync(tls.cert, certificate.cert)
  await expect(serve(demo(), { port: 0, tls })).rejects.toThrow('tls.key cannot be read')
  writeFileSync(tls.key, certificate.key)
  expect(await httpsText((await start(demo(), { tls, http2: false })).url)).toBe('1.1 https:')
})

test('a busy port is a clear error, and what was started is stopped', async () => {
  const { server } = await start(router())
  const events = []
  const app = router()
    .onStart(() => events.push('start'))
    .onStop(() => events.push('stop'))
  await expect(serve(app, { port: server.port })).rejects.toThrow(
    `Port ${server.port} on 127.0.0.1 is in use`,
  )
  expect(events).toEqual(['start', 'stop'])
})

test('keeps idle connections for longer than a load balancer does', async () => {
  const { fetch } = await start(router().get('/', () => ''))
  expect((await fetch('/')).headers.get('keep-alive')).toBe('timeout=75')
})

test('closes connections that idle, or whose headers never end', async () => {
  const idle = rawConnection((await start(router(), { idleTimeout: 20 })).url)
  const slow = rawConnection((await start(router(), { headerTimeout: 50 })).url)
  idle.socket.write('GET / HTTP/1.1\r\nhost: a\r\n\r\n')
  slow.socket.write('GET / HTTP/1.1\r\n')
  await Promise.all([idle.closed, slow.closed])
  expect([idle.received(), slow.received()]).toEqual([
    expect.stringContaining('404'),
    expect.stringContaining('408'),
  ])
})

test('the signal aborts when the client leaves, and not when the reply is complete', async () => {
  const signals = []
  const app = router()
    .get('/done', (_, { signal }) => signals.push(signal))
    .get('/', (_, { signal }) => signals.push(signal) && once(signal, 'abort'))
  const { url } = await start(app)
  await rawGet(url, '/done')
  const { socket } = rawConnection(url)
  socket.write('GET / HTTP/1.1\r\nhost: a\r\n\r\n')
  await expect.poll(() => signals.length).toBe(2)
  socket.destroy()
  await expect.poll(() => signals.map(({ aborted }) => aborted)).toEqual([false, true])
})

test('health is always up, and readiness names what fails', async () => {
  let isUp = true
  const ready = {
    cache: () => isUp,
    slow: () => isUp || new Promise(() => {}),
    db: async () => isUp || Promise.reject(new Error('secret')),
  }
  const { json } = await start(router().merge(health({ ready, timeout: 50 })))
  expect(await json('/ready')).toEqual({ status: 'ok' })
  isUp = false
  expect(await json('/ready')).toMatchObject({ status: 503, message: 'Not ready: cache, slow, db.' })
  expect(await json('/health')).toEqual({ status: 'ok' })
})

test('mounts in another Node.js server', async () => {
  const app = await launch(demo())
  const server = createServer(app.listener).listen(0, '127.0.0.1')
  onTestFinished(() => void server.close())
  await once(server, 'listening')
  expect(await (await fetch(`http://127.0.0.1:${server.address().port}`)).text()).toBe('1.1 http:')
})

test('keeps every cookie beside a header that the outer server has set', async () => {
  const app = await launch(demo())
  const server = createServer((request, response) =>
    app.listener(request, response.setHeader('x-outer', '1')),
  )
  onTestFinished(() => void server.close())
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { headers } = await fetch(`http://127.0.0.1:${server.address().port}`)
  expect([headers.get('x-outer'), headers.getSetCookie().length]).toEqual(['1', 2])
})

test('answers a web Request with no port', async () => {
  const app = await launch(demo())
  onTestFinished(() => app.close())
  const response = await app.fetch(new Request('https://app.test/'))
  expect([response.statusText, await response.text(), response.headers.getSetCookie().length]).toEqual([
    'Fine',
    '1.1 https:',
    2,
  ])
  expect(await (await app.fetch(new Request('http://app.test/', postJson([1])))).json()).toEqual({
    body: [1],
  })
  expect((await app.fetch(new Request('http://app.test/', postJson('a'.repeat(2 ** 22))))).status).toBe(413)
  expect((await (await app.fetch(new Request('http://app.test/stream'))).arrayBuffer()).byteLength).toBe(
    2 ** 22,
  )
})

test.each([
  [true, /tls has no cert.*dev --https/],
  [{ cert: certificate.cert }, 'tls has no key'],
  [{ cert: certificate.key, key: certificate.cert }, 'tls cannot be used'],
  [{ cert: Buffer.alloc(0), key: Buffer.alloc(0) }, 'tls has no cert'],
])('tls that no handshake could pass stops the launch (%#)', async (tls, message) => {
  await expect(start(router(), { tls })).rejects.toThrow(message)
})
