import { CamelCasePlugin, sql } from 'kysely'
import { expect, test } from 'vitest'
import { roomLogContract } from '../../../core/test/room-log-contract.ts'
import { describeEngines, sqlite } from '../../test/engines.ts'
import { migrations } from '../../test/schema.ts'
import { databaseRoomLog, migrate } from '../index.ts'

const room = { kind: 'chat', name: 'general' }
const all = { after: 0, limit: 5000 }
const event = (id: string | number, sender = 'first') => ({ sender, id: `${id}`, data: `"${id}"` })
const upTo = (count: number) => Array.from({ length: count }, (_, at) => at + 1)

describeEngines('rooms', ({ name, open, create }) => {
  roomLogContract(
    name,
    async () => {
      const db = await open()
      return { log: databaseRoomLog(db), transact: (work) => db.transaction().execute(work) }
    },
    { transactions: true },
  )

  test('are numbered without gaps by several instances, among repeats and rollbacks', async () => {
    const url = await create()
    const instances = [await open({ url }), await open({ url }), await open({ url })]
    await migrate(instances[0], migrations)
    const reader = databaseRoomLog(instances[0])
    const seen: number[] = []
    const follow = async () => {
      for (const { seq } of await reader.read(room, { ...all, after: seen.at(-1) ?? 0 })) seen.push(seq)
    }
    const answers = await Promise.all(
      instances.map(async (db, instance) => {
        const log = databaseRoomLog(db)
        const shared: number[] = []
        for (const round of upTo(25)) {
          const trx = await db.startTransaction().execute()
          await log.append(room, [event(`${round % 2 ? 'undone' : 'kept'} ${instance} ${round}`)], trx)
          await (round % 2 ? trx.rollback() : trx.commit()).execute()
          shared.push((await log.append(room, [event(`shared ${round}`)]))[0].seq)
          if (instance === 0) await follow()
        }
        return shared
      }),
    )
    await follow()
    expect(seen).toEqual(upTo(25 + 3 * 12))
    expect(answers).toEqual([answers[0], answers[0], answers[0]])
    expect((await reader.read(room, all)).filter(({ id }) => id.startsWith('undone'))).toEqual([])
  })

  test('store none of a batch that fails, and all of the batches beside it', async () => {
    const log = databaseRoomLog(await open())
    const broken = [null, 'a\0b'].map((data) => [event('lost'), { ...event('bad'), data }])
    const batches = [[event(1)], ...broken, [event(2)]]
    const outcomes = await Promise.allSettled(batches.map((batch) => log.append(room, batch)))
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'rejected', 'fulfilled'])
    expect((await log.read(room, all)).map(({ id }) => id).sort()).toEqual(['1', '2'])
    expect(await log.heads([room])).toEqual([2])
  })

  test('take a batch of many megabytes whole or not at all', async () => {
    const db = await open()
    const log = databaseRoomLog(db)
    const large = upTo(7).map((id) => ({ ...event(id), data: `"${'x'.repeat(1 << 20)}"` }))
    await expect(log.append(room, [...large, { ...event(8), sender: null }])).rejects.toThrow()
    expect(await log.heads([room])).toEqual([0])
    expect((await log.append(room, [...large, event(1)])).map(({ seq }) => seq)).toEqual([...upTo(7), 1])
  })

  test('are pruned and rewritten past the size of one step', async () => {
    const log = databaseRoomLog(await open())
    const rooms = upTo(520).map((at) => ({ kind: 'chat', name: `${at}` }))
    await Promise.all(rooms.map((each) => log.append(each, [event(1), event(2), event(3)])))
    await log.append(
      room,
      upTo(2300).map((id) => event(id)),
    )
    await log.prune('chat', { keep: 2 })
    expect(await log.rewrite('chat', 'first', (data) => `[${data}]`)).toBe(521 * 2)
    expect((await log.read(room, all)).map(({ data }) => data)).toEqual(['["2299"]', '["2300"]'])
    expect(await log.heads(rooms.slice(0, 500))).toEqual(Array(500).fill(3))
  })

  test('keep an old event that follows a young one, so that no gap opens', async () => {
    const db = await open()
    const log = databaseRoomLog(db)
    await log.append(
      room,
      upTo(4).map((id) => event(id)),
    )
    await sql`update firesteel_room_events set stored_at = 0 where seq in (1, 3)`.execute(db)
    await log.prune('chat', { before: new Date(1000) })
    expect((await log.read(room, all)).map(({ seq }) => seq)).toEqual([2, 3, 4])
  })

  test('ignore the plugins of the app, and refuse the transaction of another database', async () => {
    const db = await open({ plugins: [new CamelCasePlugin()] })
    const log = databaseRoomLog(db)
    await db.transaction().execute((trx) => log.append(room, [event(1), event(2)], trx))
    await log.prune('chat', { keep: 1, before: new Date(0) })
    expect(await log.read(room, all)).toEqual([{ seq: 2, id: '2', data: '"2"' }])
    for (const foreign of [await sqlite.open(), {}]) {
      await expect(log.append(room, [event(3)], foreign)).rejects.toThrow('not a transaction of')
    }
  })
})

test('appends to many rooms share a commit on SQLite', async () => {
  const db = await sqlite.open()
  const log = databaseRoomLog(db)
  await sql`pragma wal_checkpoint(truncate)`.execute(db)
  await Promise.all(upTo(200).map((at) => log.append({ kind: 'chat', name: `${at}` }, [event(at)])))
  // Each commit of its own would add at least five pages to the write-ahead log.
  const { rows } = await sql<{ log: number }>`pragma wal_checkpoint`.execute(db)
  expect(rows[0].log).toBeLessThan(500)
  expect(await log.heads([{ kind: 'chat', name: '200' }])).toEqual([1])
})
