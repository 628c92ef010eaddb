import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { sqlite } from '../../test/engines.ts'
import { recordingLogger } from '../../test/log.ts'
import { addNotes, counting, pairs } from '../../test/many-notes.ts'
import { addUser, emails } from '../../test/schema.ts'
import { many, paginate, setTransactionTimeout } from '../index.ts'

const NOTES = 700
const MANY_TURNS = 20
const count = sql<number>`count(*)`.as('count')
const differ = sql<boolean>`a.title || b.title <> ''`
const counter = sql`with recursive n (i) as (select 1 union all select i + 1 from n where i < ${NOTES ** 2})`

async function open(options = {}) {
  const db = await sqlite.open(options)
  await addNotes(db, NOTES)
  return db
}

const slowReads = {
  'a cross join': (db) => pairs(db).execute(),
  'a left join': (db) =>
    db
      .selectFrom('notes as a')
      .leftJoin('notes as b', (join) => join.on(differ))
      .select(count)
      .execute(),
  'a subquery for each row': (db) =>
    db
      .selectFrom('notes as a')
      .select(sql`sum(${db.selectFrom('notes as b').select(count).where(differ)})`.as('count'))
      .execute(),
  'a join of gathered rows': (db) => {
    const titles = (name) => db.selectFrom('notes').select('title').distinct().limit(NOTES).as(name)
    return db
      .selectFrom([titles('a'), titles('b')])
      .select(count)
      .where(differ)
      .execute()
  },
  'a view': async (db) => {
    await db.schema.createView('counted').as(pairs(db)).execute()
    return db.selectFrom('counted').selectAll().execute()
  },
  'raw SQL': async (db) =>
    (await sql`select ${count} from notes a, notes b where ${differ}`.execute(db)).rows,
  recursion: async (db) => (await sql`${counter} select ${count} from n`.execute(db)).rows,
  'a transaction': (db) => db.transaction().execute((trx) => pairs(trx).execute()),
  'a read-only transaction': (db) =>
    db
      .transaction()
      .setAccessMode('read only')
      .execute((trx) => pairs(trx).execute()),
  'a stream': async (db) => {
    for await (const row of pairs(db).stream()) return [row]
  },
}

test.each(Object.keys(slowReads))('the event loop turns during a slow read: %s', async (name) => {
  const db = await open()
  const { result, turns } = await counting(() => slowReads[name](db))
  expect(result).toEqual([{ count: NOTES ** 2 }])
  expect(turns).toBeGreaterThan(MANY_TURNS)
})

test('a list with nested rows is answered with no turn of the event loop', async () => {
  const db = await open()
  await sql`create index by_user on notes ("userId", id)`.execute(db)
  await addNotes(db, 3, { userId: await addUser(db, 'a') })
  const users = db
    .selectFrom('users')
    .leftJoin('notes as first', 'first.id', 'users.id')
    .select((eb) => [
      'users.id',
      'first.title',
      many(eb.selectFrom('notes').select('title').whereRef('userId', '=', 'users.id').orderBy('id')).as(
        'notes',
      ),
    ])
  const list = () => counting(() => paginate(users, { by: ['users.id'] }))
  expect((await list()).result.items).toEqual([
    { id: 1, title: 'note 0', notes: [0, 1, 2].map((n) => ({ title: `note ${n}` })) },
  ])
  // A busy machine can make it miss its deadline once.
  await expect.poll(async () => (await list()).turns).toBe(0)
})

test('reads go on during a slow write, and the writes behind it wait past busyTimeout', async () => {
  const db = await open({ busyTimeout: 20 })
  const slow = db.transaction().execute(async (trx) => {
    await trx
      .updateTable('notes')
      .set({ size: pairs(trx) })
      .execute()
    return addUser(trx, 'first')
  })
  const { turns } = await counting(async () => {
    const behind = addUser(db, 'second')
    expect(await emails(db)).toEqual([])
    await Promise.all([slow, behind])
  })
  expect(turns).toBeGreaterThan(MANY_TURNS)
  expect(await emails(db)).toEqual(['first', 'second'])
})

test('a transaction that works past its limit is rolled back only if another write waits', async () => {
  const db = await open({ logger: recordingLogger().logger })
  const slow = (email, meanwhile) =>
    db.transaction().execute(async (trx) => {
      await setTransactionTimeout(trx, 20)
      await Promise.all([pairs(trx).execute(), void meanwhile()])
      return addUser(trx, email)
    })
  await slow('alone', () => {})
  await expect(slow('never', () => addUser(db, 'waiting'))).rejects.toMatchObject({
    code: 'TRANSACTION_TIMEOUT',
  })
  await expect.poll(() => emails(db)).toEqual(['alone', 'waiting'])
})

test('a read on a thread sees every acknowledged write, though all threads are in use', async () => {
  const db = await open()
  await addUser(db, 'member')
  // Two on each of the six threads, less two on one, which both reads are then sent to.
  const snapshots = []
  for (let count = 0; count < 12; count++)
    snapshots.push(await db.startTransaction().setAccessMode('read only').execute())
  for (const at of [6, 0]) await snapshots.splice(at, 1)[0].commit().execute()
  let isOver = false
  const long = sql`select a.title || b.title from notes a, notes b limit 100000`.execute(db).finally(() => {
    isOver = true
  })
  for (let credit = 1; !isOver; credit++) {
    await db.updateTable('users').set({ credit }).execute()
    expect((await sql`select credit from users`.execute(db)).rows).toEqual([{ credit }])
  }
  await Promise.all([long, ...snapshots.map((trx) => trx.commit().execute())])
})

test('a long loop of quick reads lets the event loop turn', async () => {
  const db = await open()
  const { turns } = await counting(async () => {
    for (let n = 0; n < 20_000; n++)
      await db.selectFrom('notes').select('title').where('id', '=', n).execute()
  })
  expect(turns).toBeGreaterThan(2)
})

test('a read gives the same values on a thread as on the main one, and sees a new column', async () => {
  const db = await sqlite.open()
  await addNotes(db, 1, {
    tags: ['é'],
    dueOn: '2030-01-02',
    ratio: 2,
    size: 2 ** 40,
    bytes: Buffer.from('ab'),
  })
  const read = db.selectFrom('notes').selectAll()
  const onThread = async () => (await sql`select * from notes`.execute(db)).rows
  expect(await onThread()).toStrictEqual(await read.execute())
  await db.schema.alterTable('notes').addColumn('added', 'boolean').execute()
  expect(await onThread()).toMatchObject([{ added: null, done: false }])
})

test('a statement that nobody awaited is part of its transaction, and closing waits for a slow read', async () => {
  const db = await open()
  const failed = db.transaction().execute(async (trx) => {
    await addUser(trx, 'a')
    const late = trx.insertInto('users').values({ email: 'a', credit: pairs(trx) })
    late.execute().catch(() => {})
    await new Promise(setImmediate)
  })
  await expect(failed).rejects.toMatchObject({ code: 'TRANSACTION_FAILED' })
  const reading = pairs(db).execute()
  await new Promise(setImmediate)
  await db.destroy()
  expect(await reading).toEqual([{ count: NOTES ** 2 }])
})

test('closing waits for reads that are waiting for their slice', async () => {
  const db = await open()
  const before = await emails(db)
  // Uses up the slice that the read above began.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20)
  const reading = Promise.all([emails(db), pairs(db).execute()])
  await new Promise(setImmediate)
  await db.destroy()
  expect(await reading).toEqual([before, [{ count: NOTES ** 2 }]])
})
