import { setImmediate as nextTurn } from 'node:timers/promises'
import { defineRooms, errors, memoryRoomLog, roomHub } from 'firesteel'
import { testClient, testEvents } from 'firesteel/testing'
import { expect, onTestFinished, test } from 'vitest'
import { chatApp, overriding } from '../../../test/chat.ts'
import { gate, start } from '../../../test/serve.ts'
import { connectTo, range } from '../../../test/sockets.ts'

test('tells a client with no cursor where it starts', async () => {
  const { app, say } = chatApp()
  await say(3)
  const client = await connectTo(`${(await start(app)).url}/a/first`)
  await say()
  await expect.poll(client.seqs).toEqual([4])
  expect(client.frames()[0]).toEqual({ type: 'ready', seq: 3, maxMessageSize: 1024 * 1024 })
})

test('has no gap or repeat where replay meets live events, on a slow log that sometimes fails', async () => {
  const real = memoryRoomLog()
  let reads = 0
  const slowly = async (reading) => {
    const result = await reading
    for (let turn = 0; turn < reads % 5; turn++) await nextTurn()
    return result
  }
  const log = overriding(real, {
    read: (...given) => (++reads === 7 ? Promise.reject(errors.unavailable()) : slowly(real.read(...given))),
    heads: (...given) => slowly(real.heads(...given)),
  })
  const { app, say } = chatApp({ log })
  const { url } = await start(app)
  await say(1500)
  const joining = []
  for (let round = 0; round < 100; round++) {
    if (round % 10 === 0) joining.push(connectTo(`${url}/a/${round}?after=${round * 15}`))
    await say(5)
  }
  for (const [at, client] of (await Promise.all(joining)).entries()) {
    await expect.poll(() => client.seqs().at(-1)).toBe(2000)
    expect(client.seqs()).toEqual(range(at * 150 + 1, 2000))
  }
})

test('leaves a peer that stops reading behind, and catches it up from the log', async () => {
  const real = memoryRoomLog()
  let reread = 0
  const read = async (...given) => {
    const page = await real.read(...given)
    reread += page.length
    return page
  }
  const { app, say } = chatApp({ log: overriding(real, { read }) }, { maxBuffered: 100_000 })
  const { url } = await start(app)
  const [stalled, reading] = [await connectTo(`${url}/a/first`), await connectTo(`${url}/a/second`)]
  stalled.ws.pause()
  for (let count = 1; count <= 300; count++) await say(1, 'x'.repeat(80_000))
  const last = (client) => client.messages.findLast((text) => text.includes('"event"'))?.slice(0, 80)
  await expect.poll(() => last(reading)).toContain('"seq":300')
  reread = 0
  stalled.ws.resume()
  await expect.poll(() => last(stalled)).toContain('"seq":300')
  expect(stalled.seqs()).toEqual(range(1, 300))
  expect(reread).toBeGreaterThan(100)
})

test('resets a cursor that the log cannot serve', async () => {
  const log = memoryRoomLog()
  const { app, say } = chatApp({ log })
  const { url } = await start(app)
  await say(10)
  await log.prune('chat', { keep: 4 })
  const [old, ahead, edge] = await Promise.all(
    [5, 99, 6].map((after) => connectTo(`${url}/a/first?after=${after}`)),
  )
  await say()
  await expect.poll(edge.seqs).toEqual(range(7, 11))
  for (const client of [old, ahead]) {
    await expect.poll(client.seqs).toEqual([11])
    expect(client.frames()[0]).toEqual({ type: 'reset', seq: 10 })
  }
})

test('streams a room as server-sent events, from Last-Event-ID before ?after', async () => {
  const { app, say } = chatApp()
  await using api = await testClient(app)
  await say(3)
  const options = { params: { room: 'a', user: 'first' }, query: { after: 0 }, lastEventId: '2' }
  const events = await testEvents(api, '/:room/:user/events', options)
  expect(await events.next()).toEqual({ event: 'message', id: '3', data: { user: 'server', text: 'hello' } })
  expect(await events.next()).toEqual({ event: 'ready', id: '3', data: { seq: 3 } })
  await say(1, 'a\r\nb')
  expect(await events.next()).toMatchObject({ id: '4', data: { text: 'a\r\nb' } })
})

test('pages history backwards', async () => {
  const { chat, say, hub } = chatApp()
  onTestFinished(() => hub.close())
  const page = async (before) => {
    const { items, ...rest } = await chat.history('a', { before, limit: 2 })
    return { seqs: items.map(({ seq }) => seq), ...rest }
  }
  expect(await page()).toEqual({ seqs: [], nextBefore: null, seq: 0 })
  await say(4)
  expect(await page()).toEqual({ seqs: [3, 4], nextBefore: 3, seq: 4 })
  expect(await page(3)).toEqual({ seqs: [1, 2], nextBefore: null, seq: 2 })
  await expect(page(1.5)).rejects.toMatchObject({ status: 400 })
})

test('redacts one sender, keeps to its retention, and refuses an event that does not fit', async () => {
  const { chat, hub } = chatApp({ pruneInterval: 10 })
  onTestFinished(() => hub.close())
  for (const sender of [1, 2]) await chat.publish('a', { user: `${sender}`, text: 'private' }, { sender })
  expect(await chat.redact(1, (data) => ({ ...data, text: '' }))).toBe(1)
  const short = hub.of(defineRooms('short', { retain: { events: 1 } }))
  for (const data of ['old', 'new']) await short.publish('a', data)
  await expect.poll(async () => (await short.history('a')).items).toMatchObject([{ seq: 2, data: 'new' }])
  expect((await chat.history('a')).items.map(({ data }) => data.text)).toEqual(['', 'private'])
  await expect(chat.publish('a', { text: 1 })).rejects.toThrow('does not fit its schema')
  expect(() => roomHub({ pollInterval: 0 })).toThrow('pollInterval')
})

test('refuses a connection whose tag was disconnected while it was being let in', async () => {
  const [inside, proceed] = [gate(), gate()]
  const { app, hub } = chatApp()
  app.use(async (_request, next) => {
    inside.open()
    await proceed.opened
    return next()
  })
  const { url } = await start(app)
  const racing = connectTo(`${url}/a/first`)
  await inside.opened
  await hub.disconnect('user:first')
  proceed.open()
  await expect(racing).rejects.toThrow('401')
  await expect(connectTo(`${url}/a/first`)).resolves.toBeDefined()
})
