import { once } from 'node:events'
import { errors, extractor, reply, router, socket } from 'firesteel'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { gate, start } from '../../../test/serve.ts'
import { connectTo, range } from '../../../test/sockets.ts'

async function open(handler, options = {}, clientOptions = {}) {
  const served = await start(
    router().websocket('/', { socket: socket(options) }, ({ socket }) => handler(socket)),
  )
  return { ...served, client: await connectTo(served.url, clientOptions) }
}

async function echo(socket) {
  for await (const message of socket) await socket.send(message)
}

test('carries text and bytes as they are', async () => {
  const { client } = await open(echo)
  const sent = [
    '',
    '日本 🔥\r\n',
    Buffer.from([0, 255]),
    'x'.repeat(1024 * 1024),
    '日'.repeat(16_384),
    ...[125, 126].map((n) => 'x'.repeat(n)),
  ]
  for (const message of sent) client.ws.send(message)
  await expect.poll(() => client.messages).toEqual(sent)
})

test('delivers what was sent while the handler awaited something, even after the client has left', async () => {
  const seen = []
  const { client } = await open(async (socket) => {
    await socket.closed
    for await (const message of socket) seen.push(message)
  })
  for (const text of ['a', 'b']) client.ws.send(text)
  client.ws.close()
  await expect.poll(() => seen).toEqual(['a', 'b'])
})

test('each() finishes one message before the next, and answers a returned error', async () => {
  const { client } = await open((socket) =>
    socket.each(async (text) => {
      for (let turn = 0; turn < 5 - Number(text); turn++) await new Promise(setImmediate)
      return text === '2' ? errors.conflict('Taken') : socket.send(text)
    }),
  )
  for (const text of ['1', '2', '3']) client.ws.send(text)
  await expect.poll(() => client.frames()).toMatchObject([1, { type: 'error', error: { status: 409 } }, 3])
})

test('batches by size, and by wait', async () => {
  const batching = (options) => async (socket) => {
    for await (const batch of socket.batches(options)) await socket.send(batch)
  }
  const { client } = await open(batching({ size: 2, wait: 60_000 }), { receive: z.int() })
  for (const number of range(1, 5)) client.send(number)
  await expect.poll(() => client.frames()).toEqual([range(1, 2), range(3, 4)])
  const patient = await open(batching({ size: 100, wait: 10 }), { receive: z.int() })
  patient.client.send(1)
  await expect.poll(() => patient.client.frames()).toEqual([[1]])
})

test('checks both directions, in order even with asynchronous schemas', async () => {
  const slow = async ({ n }) => n % 2 === 0 || new Promise((resolve) => setImmediate(resolve, true))
  const receive = z.object({ n: z.int(), extra: z.string().optional() }).refine(slow)
  const send = z.object({ n: z.int() }).refine(slow)
  const { client } = await open((socket) => socket.each((message) => void socket.send(message)), {
    receive,
    send,
  })
  for (const n of range(1, 50)) client.send({ n, extra: 'dropped' })
  await expect.poll(() => client.frames()).toEqual(range(1, 50).map((n) => ({ n })))
})

test('answers a faulty message with an error frame, and closes after five in a row', async () => {
  const { client } = await open(echo, { receive: z.object({ n: z.int() }) })
  const faulty = ['{', '{"n":"1"}', Buffer.from('{}'), `${'['.repeat(100)}${']'.repeat(100)}`]
  for (const message of [...faulty, '{"n":1}', ...faulty, '', '{"n":2}']) client.ws.send(message)
  expect(await client.closed).toMatchObject({ code: 1008 })
  const codes = ['INVALID_JSON', 'VALIDATION_FAILED', 'INVALID_JSON', 'NESTING_TOO_DEEP']
  expect(client.frames().map((frame) => frame.n ?? frame.error.error_code)).toEqual([
    ...codes,
    1,
    ...codes,
    'INVALID_JSON',
  ])
})

test('limits the rate of each socket', async () => {
  const { client, url } = await open(echo, { rate: { messages: 2, per: 600_000 } })
  for (const number of range(1, 3)) client.send(number)
  await expect.poll(() => client.frames()).toMatchObject([1, 2, { error: { status: 429 } }])
  const other = await connectTo(url)
  other.send(1)
  await expect.poll(() => other.frames()).toEqual([1])
})

test('the sockets of one account have five times the rate between them, and then wait', async () => {
  const account = extractor({}, (_needs, request) => (request.account = request.headers.get('x-account')))
  const needs = { account, socket: socket({ rate: { messages: 2, per: 600_000 } }) }
  const { url } = await start(router().websocket('/', needs, ({ socket }) => echo(socket)))
  async function talk(account) {
    const client = await connectTo(url, { headers: { 'x-account': account } })
    for (const number of [1, 2]) client.send(number)
    return client
  }
  const own = await Promise.all(range(1, 8).map(() => talk('a')))
  const heard = () => own.flatMap((client) => client.frames())
  await expect.poll(() => heard().length).toBeGreaterThanOrEqual(10)
  const other = await talk('b')
  await expect.poll(() => other.frames()).toEqual([1, 2])
  expect(heard()).toEqual(Array(10).fill(expect.any(Number)))
})

test.each([
  ['returns an error', () => errors.notFound('No such game'), 4404, 'No such game'],
  ['throws a refusal', () => Promise.reject(errors.forbidden('é'.repeat(100))), 4403, 'é'.repeat(61)],
  ['returns a reply', () => reply.text('Full').status(409), 4409, 'Full'],
  ['returns a 500', () => errors.internal('secret'), 4500, 'Internal Server Error'],
  ['closes', (socket) => socket.close(4000, 'Bye'), 4000, 'Bye'],
])('closes with a code when the handler %s', async (_, handler, code, reason) => {
  expect(await (await open(handler)).client.closed).toEqual({ code, reason })
})

test('logs a handler that throws or sends a misfit, and closes with 1011', async () => {
  const { client, logs } = await open((socket) => socket.send('text'), { send: z.int() })
  expect(await client.closed).toEqual({ code: 1011, reason: 'Internal Server Error' })
  expect(logs.at(-1).msg).toContain('does not fit its schema')
})

test('closes only the socket that sent an oversized or malformed frame', async () => {
  const { client, url } = await open(echo, { maxMessageSize: 10 })
  const [large, garbled, unmasked] = [await connectTo(url), await connectTo(url), await connectTo(url)]
  large.ws.send('x'.repeat(11))
  garbled.ws.send(Buffer.from([0xff]), { binary: false })
  unmasked.stream.write(Buffer.from([0x81, 0]))
  const closures = await Promise.all([large.closed, garbled.closed, unmasked.closed])
  expect(closures.map(({ code }) => code)).toEqual([1009, 1007, 1002])
  client.ws.send('x'.repeat(10))
  await expect.poll(() => client.messages).toHaveLength(1)
})

test('pings, and tells the handler how the client closed', async () => {
  const seen = gate()
  const { client } = await open(async (socket) => {
    await socket.send({ took: await socket.ping() })
    seen.open([await socket.closed, await socket.send('late'), await socket.ping()])
  })
  await expect.poll(() => client.frames()[0]?.took).toBeGreaterThan(0)
  client.ws.close(4001, 'Done')
  expect(await seen.opened).toEqual([{ code: 4001, reason: 'Done' }, false, undefined])
})

test('finds a peer that has vanished, and keeps one that answers', async () => {
  const ends = []
  const { client, url } = await open(async (socket) => ends.push(await socket.closed), { heartbeat: 100 })
  await connectTo(url, { autoPong: false })
  await expect.poll(() => ends).toEqual([{ code: 1006, reason: '' }])
  for (let beat = 0; beat < 2; beat++) await once(client.ws, 'ping')
  expect(ends).toHaveLength(1)
})

test('stops reading while the handler is behind, without taking the client for dead', async () => {
  const ready = gate()
  const handler = async (socket) => {
    await ready.opened
    await socket.each((message) => socket.send(message.length))
  }
  const { client } = await open(handler, { heartbeat: 150 })
  for (let count = 0; count < 40; count++) client.ws.send(Buffer.alloc(1_000_000))
  for (let beat = 0; beat < 3; beat++) await once(client.ws, 'ping')
  expect(client.ws.bufferedAmount).toBeGreaterThan(10_000_000)
  ready.open()
  await expect.poll(() => client.messages).toHaveLength(40)
})

test('holds back a handler that awaits, and drops a peer that leaves too much unread', async () => {
  const block = Buffer.alloc(100_000)
  let sent = 0
  const careful = await open(async (socket) => {
    for (; sent < 500; sent++) await socket.send(block)
  })
  careful.client.ws.pause()
  const dropped = gate()
  const careless = await open(async (socket) => {
    while (socket.isOpen) await Promise.race([socket.send(block), new Promise(setImmediate)])
    dropped.open(await socket.closed)
  })
  careless.client.ws.pause()
  expect(await dropped.opened).toMatchObject({ code: 1006 })
  expect(sent).toBeLessThan(500)
  careful.client.ws.resume()
  expect(await careful.client.closed).toMatchObject({ code: 1000 })
  expect(careful.client.messages).toHaveLength(500)
})

test('closes with 1001 at shutdown, and lets the handler finish', async () => {
  let hasFinished = false
  const { client, server, logs } = await open(async (socket) => {
    await echo(socket)
    hasFinished = true
  })
  await server.close()
  expect([(await client.closed).code, hasFinished]).toEqual([1001, true])
  expect(logs.filter(({ msg }) => /Cutting off/.test(msg))).toEqual([])
})
