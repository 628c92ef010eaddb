import { databaseRoomLog, migrate } from '@firesteel/db'
import { expect, test, vi } from 'vitest'
import { sqlite } from '../../db/test/engines.ts'
import { chatApp } from './chat.ts'
import { gate, start } from './serve.ts'
import { connectTo } from './sockets.ts'

async function joinRoom() {
  const db = await sqlite.open({ url: await sqlite.create() })
  await migrate(db, [])
  const log = databaseRoomLog(db)
  const { app, chat, hub } = chatApp({ log, pollInterval: 600_000 })
  const client = await connectTo(`${(await start(app)).url}/a/first`)
  const commit = (text) =>
    db.transaction().execute((transaction) => chat.publish('a', { user: 'server', text }, { transaction }))
  return { db, log, chat, hub, client, commit }
}

test('an event or a disconnect goes out only if its transaction commits, and leaves no gap', async () => {
  const { db, chat, hub, client, commit } = await joinRoom()
  const undone = db.transaction().execute(async (transaction) => {
    await chat.publish('a', { user: 'server', text: 'undone' }, { transaction })
    await hub.disconnect('user:first', { transaction })
    throw new Error('Changed my mind')
  })
  await expect(undone).rejects.toThrow('Changed my mind')
  await commit('kept')
  await expect.poll(() => client.frames('event')).toMatchObject([{ seq: 1, data: { text: 'kept' } }])
  await db.transaction().execute((transaction) => hub.disconnect('user:first', { transaction }))
  expect(await client.closed).toMatchObject({ code: 4401 })
})

test('commits that come while the head is being read share one more read, and all go out', async () => {
  const { log, client, commit } = await joinRoom()
  await expect.poll(() => client.frames('ready')).toHaveLength(1)
  const held = gate()
  const { heads } = log
  const asked = vi.spyOn(log, 'heads').mockImplementation(async (rooms) => {
    const found = await heads(rooms)
    await held.opened
    return found
  })
  for (const text of 'abcde') await commit(text)
  held.open()
  await expect.poll(() => client.frames('event').map(({ data }) => data.text)).toEqual([...'abcde'])
  await expect.poll(() => asked.mock.calls).toHaveLength(2)
})

test('a run of commits shares its reads of the head, however quick those are', async () => {
  const { log, client, commit } = await joinRoom()
  await expect.poll(() => client.frames('ready')).toHaveLength(1)
  const [asked, began] = [vi.spyOn(log, 'heads'), performance.now()]
  for (let count = 0; count < 50; count++) await commit('more')
  const [reads, took] = [asked.mock.calls.length, performance.now() - began]
  expect(reads).toBeLessThan(2 + took / 15)
  await expect.poll(() => client.frames('event')).toHaveLength(50)
})
