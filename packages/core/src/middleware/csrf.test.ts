import { reply, router, socket } from 'firesteel'
import { csrf } from 'firesteel/middleware'
import { expect, test } from 'vitest'
import { sendExact } from '../../test/exact-request.ts'
import { rawConnection, start } from '../../test/serve.ts'

const app = () =>
  router()
    .use(csrf({ trustedOrigins: ['https://friend.example.com'], except: ['/callback'] }))
    .get('/socket', () => reply.upgrade('websocket', (connection) => connection.end()))
    .any('/*rest', () => 'done')

const cases = [
  [{}, true],
  [{ 'sec-fetch-site': 'same-origin', origin: 'https://public.example.com' }, true],
  [{ 'sec-fetch-site': 'none' }, true],
  [{ 'sec-fetch-site': 'cross-site' }, false],
  [{ 'sec-fetch-site': 'cross-site', origin: 'http://example.com' }, false],
  [{ 'sec-fetch-site': 'same-site', origin: 'https://blog.example.com' }, false],
  [{ 'sec-fetch-site': 'same-site', origin: 'https://friend.example.com' }, true],
  [{ 'sec-fetch-site': 'junk' }, false],
  [{ origin: 'http://example.com' }, true],
  [{ origin: 'https://example.com' }, true],
  [{ origin: 'http://example.com', host: 'Example.com:80' }, true],
  [{ origin: 'http://[::1]:3000', host: '[::1]:3000' }, true],
  [{ origin: 'https://friend.example.com' }, true],
  [{ origin: 'http://example.com:8080' }, false],
  [{ origin: 'http://example.com.example.net' }, false],
  [{ origin: 'http://example.net', 'x-forwarded-host': 'example.net' }, false],
  [{ origin: 'null' }, false],
  [{ origin: 'junk' }, false],
]

test.each(cases)('with %j, writes and sockets are let in: %s', async (given, isAllowed) => {
  const { url } = await start(app())
  const headers = { host: 'example.com', ...given }
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE', 'MOVE']) {
    expect((await sendExact(url, '/', headers, method)).status).toBe(isAllowed ? 200 : 403)
  }
  for (const method of ['GET', 'HEAD', 'OPTIONS'])
    expect((await sendExact(url, '/', headers, method)).status).toBe(200)

  const { socket, received } = rawConnection(url)
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`)
  socket.write(`GET /socket HTTP/1.1\r\nconnection: upgrade\r\nupgrade: WebSocket\r\n${lines.join('')}\r\n`)
  await expect.poll(received).toMatch(isAllowed ? /^HTTP\/1.1 101/ : /^HTTP\/1.1 403.*CROSS_SITE_REQUEST/s)
})

test('behind a trusted proxy the public host and scheme count', async () => {
  const { url } = await start(app(), { trustProxy: 1 })
  const proxied = {
    'x-forwarded-for': '192.0.2.1',
    'x-forwarded-host': 'example.com',
    'x-forwarded-proto': 'https',
  }
  expect((await sendExact(url, '/', { ...proxied, origin: 'https://example.com' }, 'POST')).status).toBe(200)
  expect((await sendExact(url, '/', { ...proxied, origin: 'http://example.com' }, 'POST')).status).toBe(403)
})

test('an exception covers its path and what is below, and no way round', async () => {
  const { url } = await start(app())
  const expected = {
    '/callback': 200,
    '/callback/a': 200,
    '/callbacks': 403,
    '/callback/../a': 403,
    '/callback%2Fa': 403,
  }
  for (const [path, status] of Object.entries(expected)) {
    expect((await sendExact(url, path, { 'sec-fetch-site': 'cross-site' }, 'POST')).status, path).toBe(status)
  }
})

test('a probe of a socket’s route is refused as its upgrade is', async () => {
  const { url } = await start(
    router()
      .use(csrf())
      .websocket('/', { socket: socket({}) }, () => {}),
  )
  const probe = { accept: 'application/vnd.firesteel.socket-probe' }
  expect((await sendExact(url, '/', { ...probe, 'sec-fetch-site': 'same-site' })).status).toBe(403)
  expect((await sendExact(url, '/', { ...probe, 'sec-fetch-site': 'same-origin' })).status).not.toBe(403)
})
