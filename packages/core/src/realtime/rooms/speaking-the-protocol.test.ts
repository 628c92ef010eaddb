import { defineRooms, errors, memoryRoomLog, room, router } from 'firesteel'
import { testClient, testSocket } from 'firesteel/testing'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { chatApp, overriding } from '../../../test/chat.ts'
import { gate, start } from '../../../test/serve.ts'
import { connectTo, range, statusOfUpgrade } from '../../../test/sockets.ts'

async function serveChat(...options) {
  const made = chatApp(...options)
  const served = await start(made.app)
  return { ...made, ...served, join: (path) => connectTo(served.url + path) }
}

const publish = (id, text = id, more = {}) => ({ type: 'publish', id, data: { text }, ...more })

test('needs no hub, schema or transform', async () => {
  const Board = defineRooms('board')
  const app = router()
    .websocket('/write', { room: room(Board, { publish: z.unknown() }) }, ({ room }) => room.join('main'))
    .websocket('/read', { room: room(Board) }, ({ room }) => room.join('main'))
    .websocket('/forgetful', { room: room(Board) }, () => {})
    .post('/', { board: Board }, ({ board }) => board.publish('main', 'second'))
  await using api = await testClient(app, { log: { level: 'silent' } })
  const [writer, reader] = [await testSocket(api, '/write'), await testSocket(api, '/read')]
  writer.send({ type: 'publish', id: 'a', data: 'first' })
  expect(await reader.next('event')).toEqual({ type: 'event', id: 'a', seq: 1, data: 'first' })
  await api.post('/')
  expect(await reader.next('event')).toMatchObject({ seq: 2, data: 'second' })
  reader.send({ type: 'publish', id: 'a', data: 1 })
  expect(await reader.next('error')).toMatchObject({ id: 'a', error: { status: 403 } })
  await expect(testSocket(api, '/forgetful')).rejects.toMatchObject({ status: 500 })
})

test("acknowledges, broadcasts within the room, and stores a sender's id once", async () => {
  const { join } = await serveChat()
  const [first, second, outsider] = [await join('/a/first'), await join('/a/second'), await join('/b/first')]
  for (const frame of [publish('x'), publish('x', 'again')]) first.send(frame)
  await expect.poll(() => first.frames('ack')).toEqual(Array(2).fill({ type: 'ack', id: 'x', seq: 1 }))
  second.send(publish('x', 'mine'))
  for (const member of [first, second]) {
    await expect
      .poll(() => member.frames('event'))
      .toEqual([
        { type: 'event', id: 'x', seq: 1, data: { user: 'first', text: 'x' } },
        { type: 'event', id: 'x', seq: 2, data: { user: 'second', text: 'mine' } },
      ])
  }
  expect(outsider.seqs()).toEqual([])
})

test('refuses a publish and stays open, but closes after five frames that are not the protocol', async () => {
  const { join, logs } = await serveChat()
  const client = await join('/a/first')
  for (const text of ['', 'rude', 'crash', '', '', '', 'fine']) client.send(publish(`id ${text}`, text))
  await expect.poll(client.seqs).toEqual([1])
  expect(client.frames('error').map(({ error }) => error.status)).toEqual([400, 403, 500, 400, 400, 400])
  expect(client.messages.join()).not.toContain('secret')
  expect(logs.at(-1).msg).toBe('A secret fault')
  for (const frame of [null, { type: 'other' }, publish(7), publish('\0'), publish('x'.repeat(201))])
    client.send(frame)
  expect(await client.closed).toMatchObject({ code: 1008 })
})

test('refuses with a real status: the route, a bad cursor, a bad name, a log that is down', async () => {
  const { url } = await serveChat()
  const statuses = [
    '/a/banned',
    '/a/first?after=-1',
    '/a/first?after=x',
    '/%00/first',
    `/${'n'.repeat(201)}/first`,
  ]
  expect(await Promise.all(statuses.map((path) => statusOfUpgrade(url + path)))).toEqual([
    403, 400, 400, 400, 400,
  ])
  const log = overriding(memoryRoomLog(), { heads: () => Promise.reject(errors.unavailable()) })
  expect(await statusOfUpgrade(`${(await serveChat({ log })).url}/a/first`)).toBe(503)
})

test('puts off what follows a publish that could not be stored', async () => {
  const real = memoryRoomLog()
  let failures = 1
  const append = (...given) =>
    failures-- > 0 ? Promise.reject(new Error('Disk full')) : real.append(...given)
  const client = await (await serveChat({ log: overriding(real, { append }) })).join('/a/first')
  const answers = () =>
    client
      .frames()
      .flatMap(({ id, type, error }) => (type === 'ack' || error ? `${id} ${error?.status ?? type}` : []))
  client.send(publish('a'))
  await expect.poll(answers).toEqual(['a 503'])
  for (const frame of [
    publish('b', 'b', { follows: 'a' }),
    publish('a'),
    publish('b', 'b', { follows: 'a' }),
  ]) {
    const count = answers().length
    client.send(frame)
    await expect.poll(answers).toHaveLength(count + 1)
  }
  expect(answers()).toEqual(['a 503', 'b 503', 'a ack', 'b ack'])
})

test('stamps a signal, sends it to the others, and stores nothing', async () => {
  const { join, chat } = await serveChat()
  const [first, second] = [await join('/a/first'), await join('/a/second')]
  first.send({ type: 'signal', data: { user: 'forged' } })
  await expect.poll(() => second.frames('signal')).toEqual([{ type: 'signal', data: { user: 'first' } }])
  await chat.signal('a', { user: 'server' })
  await expect.poll(() => first.frames('signal')).toEqual([{ type: 'signal', data: { user: 'server' } }])
  expect(await chat.head('a')).toBe(0)
  await expect(chat.signal('a', { user: 'x'.repeat(20_000) })).rejects.toMatchObject({ status: 413 })
})

test('lists a member once, until their last tab closes', async () => {
  const { join, chat } = await serveChat()
  const [watcher, ...tabs] = [await join('/a/first'), await join('/a/second'), await join('/a/second')]
  const listed = (client) =>
    client
      .frames('presence')
      .at(-1)
      ?.members.map(({ id }) => id)
  for (const client of [watcher, ...tabs])
    await expect.poll(() => listed(client)).toEqual(['first', 'second'])
  tabs[0].ws.close()
  await tabs[0].closed
  await join('/a/third')
  await expect.poll(() => listed(watcher)).toEqual(['first', 'second', 'third'])
  tabs[1].ws.terminate()
  await expect.poll(() => listed(watcher)).toEqual(['first', 'third'])
  expect(chat.members('a')).toEqual([{ id: 'first' }, { id: 'third' }])
})

test('tells of a crowd that joins at once in a few frames', async () => {
  const doors = gate()
  let waiting = 0
  const app = chatApp().app.use(async (request, next) => {
    if (request.path !== '/a/watcher') await (++waiting === 100 ? doors.open() : doors.opened)
    return next()
  })
  // The crowd has one address, which the time limit may let in one by one.
  const { url } = await start(app, { limits: { time: Number.POSITIVE_INFINITY } })
  const watcher = await connectTo(`${url}/a/watcher`)
  await Promise.all(range(1, 100).map((number) => connectTo(`${url}/a/${number}`)))
  await expect.poll(() => watcher.frames('presence').at(-1)?.count).toBe(101)
  expect(watcher.frames('presence').length).toBeLessThan(4)
})

test("writes one turn's events to a socket at once", async () => {
  const { app, say } = chatApp()
  await using api = await testClient(app)
  const stream = api.connect()
  const client = await connectTo('ws://localhost/a/first', { createConnection: () => stream })
  await expect.poll(() => client.frames('presence')).toHaveLength(1)
  let writes = 0
  stream.on('data', () => writes++)
  await say(20)
  await expect.poll(client.seqs).toEqual(range(1, 20))
  expect(writes).toBe(1)
})
