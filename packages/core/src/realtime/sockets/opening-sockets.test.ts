import { after, errors, extractor, launch, params, router, socket } from 'firesteel'
import { testClient, testSocket } from 'firesteel/testing'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { certificate } from '../../../test/certificate.ts'
import { rawExchange, start } from '../../../test/serve.ts'
import { connectTo, statusOfUpgrade } from '../../../test/sockets.ts'

const greeter = (options = {}) =>
  router().websocket('/', { socket: socket(options) }, ({ socket }) =>
    socket.send(socket.protocol ?? 'hello'),
  )

test('runs extractors before the 101, and refuses with their status', async () => {
  const user = extractor({}, (_, request) => request.cookies.get('user') ?? errors.unauthorized())
  const needs = { user, params: params(z.object({ id: z.int() })) }
  const { url, fetch } = await start(
    router().websocket('/:id', needs, ({ socket, user, params }) => socket.send([user, params.id])),
  )
  const headers = { cookie: 'user=first' }
  const client = await connectTo(`${url}/7`, { headers })
  expect(await client.closed).toEqual({ code: 1000, reason: '' })
  expect(client.frames()).toEqual([['first', 7]])
  expect(await statusOfUpgrade(`${url}/7`)).toBe(401)
  expect(await statusOfUpgrade(`${url}/seven`, { headers })).toBe(400)
  expect(await statusOfUpgrade(`${url}/7/8`, { headers })).toBe(404)
  const accept = 'application/vnd.firesteel.socket-probe'
  expect((await fetch('/7', { headers: { accept } })).status).toBe(401)
  expect((await fetch('/7', { headers: { accept, ...headers } })).status).toBe(426)
})

test("puts middleware's headers and cookies on the 101", async () => {
  const app = greeter()
    .use(after((reply) => reply.header('x-app', 'demo').cookie('a', '1')))
    .use((request, next) => {
      request.cookies.set('b', '2')
      return next()
    })
  const { headers } = await connectTo((await start(app)).url)
  expect(headers['x-app']).toBe('demo')
  expect(headers['set-cookie'].map((line) => line.split(';')[0]).sort()).toEqual(['a=1', 'b=2'])
})

test('answers a plain request with 426, unless an HTTP route shares the path', async () => {
  expect((await (await start(greeter())).fetch('/')).status).toBe(426)
  const { url, text } = await start(greeter().get('/', () => 'page'))
  expect([await text('/'), await statusOfUpgrade(url)]).toEqual(['page', 101])
})

test('lets in only pages of its own origin, and those it lists', async () => {
  const own = await start(greeter())
  const listed = await start(greeter({ origins: ['https://app.example.com'] }))
  const status = ({ url }, origin) => statusOfUpgrade(url, { origin })
  expect(await status(own, own.url)).toBe(101)
  for (const origin of ['https://example.com', 'null', 'http://127.0.0.1:1', `${own.url}@example.com`]) {
    expect(await status(own, origin), origin).toBe(403)
  }
  expect(await status(listed, 'https://app.example.com')).toBe(101)
  expect(await status(listed, 'http://app.example.com')).toBe(403)
  expect(await status(await start(greeter({ origins: 'any' })), 'https://example.com')).toBe(101)
})

test('chooses the subprotocol that the route likes best', async () => {
  const { url } = await start(greeter({ protocols: ['v2', 'v1'] }))
  const client = await connectTo(url, { protocols: ['v1', 'v2'] })
  await client.closed
  expect([client.ws.protocol, ...client.messages]).toEqual(['v2', 'v2'])
  expect(await statusOfUpgrade(url, { protocols: ['v0'] })).toBe(400)
})

test('compresses only where the route asks for it', async () => {
  const echo = (compress) =>
    router().websocket('/', { socket: socket({ compress }) }, ({ socket }) =>
      socket.each((m) => socket.send(m)),
    )
  expect((await connectTo((await start(echo(false))).url)).ws.extensions).toBe('')
  const client = await connectTo((await start(echo(true))).url)
  const sent = ['a'.repeat(500_000), 'b']
  for (const text of sent) client.ws.send(text)
  await expect.poll(() => client.messages).toEqual(sent)
  expect(client.stream.bytesRead).toBeLessThan(10_000)
  client.ws.send('a'.repeat(2_000_000))
  expect(await client.closed).toMatchObject({ code: 1009 })
})

test('speaks wss on a port that serves HTTP/2', async () => {
  const tls = certificate
  const client = await connectTo((await start(greeter(), { tls })).url, { ca: tls.cert })
  await expect.poll(() => client.messages).toEqual(['hello'])
})

test('answers a malformed handshake with the standard error', async () => {
  const { url } = await start(greeter())
  const ask = (lines) =>
    rawExchange(
      url,
      `GET / HTTP/1.1\r\nhost: a\r\nconnection: upgrade\r\nupgrade: websocket\r\n${lines}\r\n\r\n`,
    )
  expect(await ask('sec-websocket-version: 13')).toMatch(/^HTTP\/1.1 400.*BAD_HANDSHAKE/s)
  expect(await ask('sec-websocket-version: 7')).toMatch(/^HTTP\/1.1 426.*sec-websocket-version: 13/s)
})

test('stops the launch when a socket is needed where there is none, or twice', async () => {
  await expect(launch(router().get('/', { socket: socket() }, () => ''))).rejects.toThrow('.websocket()')
  await expect(launch(router().websocket('/', { a: socket(), b: socket() }, () => {}))).rejects.toThrow(
    'Keep one',
  )
  expect(() => socket({ maxMessageSize: 0 })).toThrow('maxMessageSize')
})

test("opens a test socket with the visitor's cookies and headers, and keeps the 101's cookies", async () => {
  const app = router()
    .use(after((reply) => reply.cookie('seen', 'yes')))
    .websocket('/:name', ({ socket, params }, { cookies, headers }) =>
      socket.send([params.name, cookies.get('a'), headers.get('x-b')]),
    )
  await using api = await testClient(app, { headers: { 'x-b': '2' } })
  api.cookies.set('a', '1')
  const opened = await testSocket(api, '/:name', { params: { name: 'é/' } })
  expect([await opened.next(), api.cookies.get('seen')]).toEqual([['é/', '1', '2'], 'yes'])
  await expect(opened.next()).rejects.toThrow('closed with 1000')
  const headers = { origin: 'https://example.com' }
  await expect(testSocket(api, '/:name', { params: { name: 'a' }, headers })).rejects.toMatchObject({
    status: 403,
  })
})
