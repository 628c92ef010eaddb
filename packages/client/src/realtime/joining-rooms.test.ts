import { createClient, joinRoom } from '@firesteel/client'
import { errors, memoryRoomLog } from 'firesteel'
import { expect, onTestFinished, test } from 'vitest'
import { chatApp, overriding } from '../../../core/test/chat.ts'
import { start } from '../../../core/test/serve.ts'
import { range } from '../../../core/test/sockets.ts'
import { networkTo } from '../../test/network.ts'

async function setUp(...options) {
  const made = chatApp(...options)
  const network = await networkTo((await start(made.app)).url)
  const api = createClient({ baseUrl: network.url })
  const join = (user = 'first', more = {}, path = '/:room/:user') => {
    const room = joinRoom(api, path, { params: { room: 'a', user }, backoff: { min: 5, max: 20 }, ...more })
    onTestFinished(() => room.close())
    return Object.assign(room, {
      reaches: (status) => expect.poll(() => room.getSnapshot().status).toBe(status),
      texts: () => room.getSnapshot().events.map(({ data }) => data.text),
    })
  }
  return { ...made, network, join }
}

test('shows a message exactly once at every moment: pending, sent, then as an event', async () => {
  const room = (await setUp()).join()
  const shown = []
  room.subscribe(() => {
    const { outbox, events } = room.getSnapshot()
    shown.push([...outbox.map(({ status }) => status), ...events.map(() => 'event')].join())
  })
  const { id, done } = room.publish({ text: 'hello' })
  expect(await done).toMatchObject({ id, status: 'sent', seq: 1 })
  await expect.poll(() => room.getSnapshot().members).toEqual([{ id: 'first' }])
  expect([...new Set(shown)]).toEqual(['pending', 'sent', 'event'])
  expect(room.getSnapshot()).toBe(room.getSnapshot())
})

test('gets all it missed when it drops before any event, and sends what was typed meanwhile', async () => {
  const { join, network, say } = await setUp()
  await say(1, 'before')
  const room = join()
  await room.reaches('open')
  network.isUp = false
  network.cut()
  await room.reaches('reconnecting')
  await say(1, 'missed')
  for (const text of ['one', 'two']) room.publish({ text })
  network.isUp = true
  await expect.poll(room.texts).toEqual(['missed', 'one', 'two'])
  expect(room.getSnapshot()).toMatchObject({ status: 'open', outbox: [] })
})

test('finds a dead link by itself, and does not store again what lost only its ack', async () => {
  const real = memoryRoomLog()
  let silence: (() => void) | undefined
  const append = (...given) => {
    silence?.()
    silence = undefined
    return real.append(...given)
  }
  const { join, network, chat } = await setUp({ log: overriding(real, { append }) })
  silence = network.silence
  const room = join('first', { heartbeat: 200 })
  expect(await room.publish({ text: 'once' }).done).toMatchObject({ status: 'sent', seq: 1 })
  await room.publish({ text: 'next' }).done
  expect([await chat.head('a'), network.connections > 1]).toEqual([2, true])
})

test('keeps its order through a failing log and a rate limit', async () => {
  const real = memoryRoomLog()
  let appends = 0
  const append = (...given) =>
    ++appends % 3 === 1 ? Promise.reject(errors.unavailable()) : real.append(...given)
  const { join, network } = await setUp(
    { log: overriding(real, { append }) },
    { rate: { messages: 25, per: 50 } },
  )
  const room = join()
  const texts = range(1, 150).map(String)
  await room.reaches('open')
  for (const text of texts) {
    room.publish({ text })
    if (text.endsWith('0')) await new Promise(setImmediate)
  }
  await expect.poll(room.texts, { timeout: 25_000 }).toEqual(texts)
  expect(network.connections).toBe(1)
})

test('marks a refused or oversized message as failed, and goes on', async () => {
  const room = (await setUp({}, { maxMessageSize: 300 })).join()
  const [rude, large, fine] = ['rude', 'é'.repeat(150), 'fine'].map((text) => room.publish({ text }))
  expect(await rude.done).toMatchObject({ status: 'failed', error: { message: 'Be kind' } })
  expect(await large.done).toMatchObject({ status: 'failed', error: { status: 413 } })
  expect(await fine.done).toMatchObject({ status: 'sent' })
  room.discard(large.id)
  const again = room.retry(rude.id)
  expect(room.getSnapshot().outbox.at(-1)).toMatchObject({ id: rude.id, status: 'pending' })
  await again.done
  expect(room.getSnapshot().outbox).toMatchObject([{ id: rude.id, status: 'failed' }])
})

test('stops when it is refused, and says why', async () => {
  const { join, hub, banned } = await setUp()
  const [forbidden, lost, signedOut] = [join('banned'), join('first', {}, '/nowhere'), join()]
  const { done } = forbidden.publish({ text: 'hello' })
  await signedOut.reaches('open')
  await hub.disconnect('user:first')
  for (const room of [forbidden, lost, signedOut]) await room.reaches('refused')
  expect([forbidden, lost, signedOut].map((room) => room.getSnapshot().error.status)).toEqual([403, 404, 401])
  expect(await done).toMatchObject({ status: 'failed', error: { message: 'Not for you' } })
  banned.clear()
  forbidden.reconnect()
  await forbidden.reaches('open')
})

test('keeps its outbox across a reload', async () => {
  const { join } = await setUp()
  const kept = new Map()
  const storage = {
    getItem: (key) => kept.get(key) ?? null,
    setItem: kept.set.bind(kept),
    removeItem: kept.delete.bind(kept),
  }
  const before = join('first', { persist: { storage, key: 'outbox' } })
  const { done } = before.publish({ text: 'unsent' })
  before.close()
  expect(await done).toMatchObject({ status: 'pending' })
  expect(() => before.publish({ text: 'late' })).toThrow('closed')
  await expect.poll(join('first', { persist: { storage, key: 'outbox' } }).texts).toEqual(['unsent'])
  expect(kept.size).toBe(0)
})

test('reports a reset and signals, and keeps only the latest events', async () => {
  const { join, say } = await setUp()
  const heard = []
  const room = join('first', {
    after: 9,
    keep: 2,
    onReset: (seq) => heard.push(seq),
    onSignal: (data) => heard.push(data),
  })
  const other = join('second')
  for (const each of [room, other]) await each.reaches('open')
  other.signal({})
  await say(3)
  await expect.poll(() => heard).toEqual([0, { user: 'second' }])
  await expect.poll(() => room.getSnapshot().events.map(({ seq }) => seq)).toEqual([2, 3])
})
