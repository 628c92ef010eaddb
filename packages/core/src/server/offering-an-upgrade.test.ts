import { once } from 'node:events'
import { createServer } from 'node:http'
import { json, launch, router } from 'firesteel'
import { describe, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { rawConnection, start } from '../../test/serve.ts'

async function mounted(routes) {
  const app = await launch(routes, { log: { level: 'silent' } })
  const server = createServer(app.listener)
    .on('checkContinue', app.continueListener)
    .on('upgrade', app.upgradeListener)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => app.close().then(() => void server.close()))
  return { url: `http://127.0.0.1:${server.address().port}` }
}

const head = (lines) =>
  `POST / HTTP/1.1\r\nhost: a\r\nconnection: Upgrade, HTTP2-Settings\r\nupgrade: h2c\r\nhttp2-settings: AAMAAABk\r\ncontent-type: application/json\r\n${lines}\r\n\r\n`
const long = JSON.stringify('a'.repeat(500_000))

describe.each([
  ['serve()', start],
  ["a server of one's own", mounted],
])('a POST that offers h2c to %s', (_name, serve) => {
  async function connect() {
    const stages = []
    const app = router()
      .use((request, next) => stages.push('begun') && (request.defer(() => stages.push('ended')) ?? next()))
      .post('/', { body: json(z.string()) }, ({ body }) => ({ length: body.length }))
    return { stages, ...rawConnection((await serve(app)).url) }
  }

  test.each([
    ['with its head', `${head('content-length: 3')}"a"`, '', 1],
    ['later', head(`content-length: ${long.length}`), long, 500_000],
    ['in chunks', `${head('transfer-encoding: chunked')}1\r\n"\r\n`, '2\r\na"\r\n0\r\n\r\n', 1],
  ])('is answered when its body comes %s', async (_when, first, rest, length) => {
    const { socket, received, stages } = await connect()
    socket.write(first)
    await expect.poll(() => stages).toContain('begun')
    socket.write(rest)
    await expect.poll(received).toMatch(RegExp(`^HTTP/1.1 200 .*{"length":${length}}$`, 's'))
  })

  test('is told to continue, and ends when its client leaves', async () => {
    const { socket, received, stages } = await connect()
    socket.write(head('content-length: 3\r\nexpect: 100-continue'))
    await expect.poll(received).toContain('100 Continue')
    socket.destroy()
    await expect.poll(() => stages).toEqual(['begun', 'ended'])
  })
})
