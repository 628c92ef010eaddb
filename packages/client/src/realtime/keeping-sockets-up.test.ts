import { createClient, openSocket } from '@firesteel/client'
import { errors, extractor, router, socket } from 'firesteel'
import { testClient, testSocket } from 'firesteel/testing'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { start } from '../../../core/test/serve.ts'
import { networkTo } from '../../test/network.ts'

const text = (bytes) => new TextDecoder().decode(bytes)

/** A socket that greets with the number of its connection, then closes with the code that it is sent. */
async function connect(options = {}) {
  const state = { isBanned: false, opened: 0, closures: [] }
  const guard = extractor({}, () => (state.isBanned ? errors.forbidden('Banned') : true))
  const app = router().websocket('/', { guard, socket: socket() }, async ({ socket }) => {
    void socket.closed.then(({ code }) => state.closures.push(code))
    await socket.send(`hello ${++state.opened}`)
    await socket.each((code) => socket.close(Number(code)))
  })
  const network = await networkTo((await start(app)).url)
  const statuses = []
  const opened = await openSocket(createClient({ baseUrl: network.url }), '/', {
    reconnect: true,
    backoff: { min: 1, max: 5 },
    onStatus: (status) => statuses.push(status),
    ...options,
  })
  onTestFinished(() => opened.close())
  const messages = opened[Symbol.asyncIterator]()
  const next = async () => (await messages.next()).value
  expect(await next()).toBe('hello 1')
  return { state, network, statuses, opened, next }
}

test('with reconnect, the loop outlasts a lost connection and a server that goes away', async () => {
  const { state, network, statuses, opened, next } = await connect()
  network.isUp = false
  network.cut()
  await expect.poll(() => network.connections).toBeGreaterThan(3)
  expect([opened.send('1000'), await opened.ping()]).toEqual([false, undefined])
  network.isUp = true
  expect(await next()).toBe('hello 2')
  opened.send('1001')
  expect(await next()).toBe('hello 3')
  opened.close(4000)
  expect([await next(), (await opened.closed).code]).toEqual([undefined, 4000])
  expect(statuses).toEqual(['reconnecting', 'open', 'reconnecting', 'open', 'closed'])
  await expect.poll(() => state.closures).toEqual([1006, 1001, 4000])
})

test('without it, a lost connection is the end', async () => {
  const { network, opened, next } = await connect({ reconnect: undefined })
  network.cut()
  expect([await next(), (await opened.closed).code]).toEqual([undefined, 1006])
})

test.each([1000, 1008, 4404])('a close with %i is meant, and is the end', async (code) => {
  const { opened, next, statuses } = await connect()
  opened.send(`${code}`)
  expect([await next(), (await opened.closed).code, statuses]).toEqual([undefined, code, ['closed']])
})

test('a refusal on the way back is thrown by the loop', async () => {
  const { state, network, statuses, next } = await connect()
  state.isBanned = true
  network.cut()
  await expect(next()).rejects.toMatchObject({ status: 403 })
  expect([await next(), statuses]).toEqual([undefined, ['reconnecting', 'refused']])
})

test('an abort ends the attempts', async () => {
  const controller = new AbortController()
  const { network, statuses, next } = await connect({ signal: controller.signal })
  network.isUp = false
  network.cut()
  await expect.poll(() => statuses).toEqual(['reconnecting'])
  controller.abort()
  expect([await next(), statuses]).toEqual([undefined, ['reconnecting', 'closed']])
})

const pinging = router().websocket('/', async ({ socket }) => {
  const stop = socket.onPong((payload) => socket.send(`pong ${text(payload)}`))
  for await (const message of socket) {
    if (message === 'deaf') stop()
    await socket.send(await socket.ping(message).then((time) => typeof time, String))
  }
})

test("the server sends a ping's payload, and sees each pong", async () => {
  const ws = new WebSocket((await start(pinging)).url)
  const seen = []
  ws.on('ping', (payload) => seen.push(`ping ${payload}`)).on('message', (message) => seen.push(`${message}`))
  ws.on('open', () => {
    ws.pong('unasked')
    for (const message of ['é', 'é'.repeat(63), 'deaf']) ws.send(message)
  })
  await expect.poll(() => seen.filter((each) => each === 'number')).toHaveLength(2)
  ws.close()
  expect(seen.filter((each) => /^p[io]ng/.test(each))).toEqual([
    'pong unasked',
    'ping é',
    'pong é',
    'ping deaf',
  ])
  expect(seen).toContainEqual(expect.stringMatching(/^RangeError: .*125 bytes, and this has 126/))
})

test('the server sends a pong that nobody asked for', async () => {
  const app = router().websocket('/', async ({ socket }) => {
    socket.pong('é')
    socket.pong()
    expect(() => socket.pong('x'.repeat(126))).toThrow('A pong holds up to 125 bytes')
    socket.close(4000)
    socket.pong('too late')
  })
  const pongs = []
  const api = await testClient(app)
  onTestFinished(() => api.close())
  const opened = await testSocket(api, '/', {
    onPong: (payload) => pongs.push(Buffer.from(payload).toString()),
  })
  expect([(await opened.closed).code, pongs]).toEqual([4000, ['é', '']])
})

test('a listener for pongs that throws closes its own socket', async () => {
  const app = router().websocket('/', async ({ socket }) => {
    socket.onPong(() => Promise.reject(new Error('Broken')))
    await socket.ping()
    await socket.closed
  })
  const opened = await openSocket(createClient({ baseUrl: (await start(app)).url }), '/')
  expect((await opened.closed).code).toBe(1011)
})

test('both clients send a payload and see the pong', async () => {
  const pongs = []
  const onPong = (payload) => pongs.push(payload)
  const api = await testClient(pinging)
  onTestFinished(() => api.close())
  const client = createClient({ baseUrl: (await start(pinging)).url })
  for (const opened of [await openSocket(client, '/', { onPong }), await testSocket(api, '/', { onPong })]) {
    expect(await opened.ping(Uint8Array.of(0, 255))).toBeGreaterThan(0)
    opened.close()
  }
  expect(pongs).toEqual([Uint8Array.of(0, 255), Uint8Array.of(0, 255)])
})
