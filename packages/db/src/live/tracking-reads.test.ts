import { memoryRoomBus } from 'firesteel'
import { sql } from 'kysely'
import { jsonArrayFrom } from 'kysely/helpers/sqlite'
import { expect, onTestFinished, test, vi } from 'vitest'
import { describeEngines, sqlite } from '../../test/engines.ts'
import { liveMigrations } from '../../test/live-app.ts'
import { addUser } from '../../test/schema.ts'
import {
  contains,
  databaseChanges,
  hasItem,
  makeLive,
  migrate,
  paginate,
  search,
  stopLive,
} from '../index.ts'
import { topicsOfChange } from './topics.ts'

async function opened(engine) {
  const db = await engine.open()
  await migrate(db, liveMigrations)
  await sql`create view everything as select * from notes`.execute(db)
  const feed = databaseChanges(db)
  /** Which of the writes to notes and remarks, in scopes 1 and 2, would rerun this. */
  async function rerunBy(read) {
    const { topics } = await feed.track(
      async () => read(),
      () => false,
    )
    const writes = ['notes 1', 'notes 2', 'remarks 1', 'remarks 2']
    return writes
      .filter((write) => topicsOfChange(...write.split(' ')).some((topic) => topics.has(topic)))
      .join()
  }
  return { db, feed, rerunBy }
}

const notes = (db) => db.selectFrom('notes').select('notes.id')
const mine = (db) => notes(db).where('notes.userId', '=', 1)
const sameOwner = (eb) =>
  eb.selectFrom('remarks').select('id').whereRef('remarks.userId', '=', 'notes.userId')
const [one, table, all] = ['notes 1', 'notes 1,notes 2', 'notes 1,notes 2,remarks 1,remarks 2']

test.each([
  ['an equality', one, mine],
  ['a bare name, and a number as text', one, (db) => notes(db).where('userId', '=', '01')],
  ['an alias', one, (db) => db.selectFrom('notes as n').select('id').where('n.userId', 'in', [1])],
  ['a list', table, (db) => notes(db).where('userId', 'in', [1, 2])],
  ['another column', table, (db) => notes(db).where('id', '=', 1)],
  ['an inequality', table, (db) => notes(db).where('userId', '!=', 1)],
  ['an or', table, (db) => notes(db).where((eb) => eb('userId', '=', 1).or('done', '=', true))],
  ['a not', table, (db) => notes(db).where((eb) => eb.not(eb('userId', '=', 1)))],
  ['a raw or', table, (db) => mine(db).where(sql`done or true`)],
  ['a raw or as an operand', table, (db) => mine(db).where('id', '=', sql`1 or true`)],
  ['harmless raw SQL', one, (db) => mine(db).where(sql`(done or length(title) > 1)`)],
  [
    'contains and hasItem',
    one,
    (db) => mine(db).where((eb) => eb.and([contains(eb.ref('title'), 'x'), hasItem(eb.ref('tags'), 'x')])),
  ],
  ['a raw subquery', all, (db) => mine(db).select(sql`(select count(*) from remarks)`.as('count'))],
  ['a raw table', all, (db) => db.selectFrom(sql`notes`.as('n')).selectAll()],
  ['a raw statement', all, (db) => ({ execute: () => sql`select 1`.execute(db) })],
  ['a view', all, (db) => db.selectFrom('everything').selectAll().where('userId', '=', 1)],
  [
    'a join by id',
    'notes 1,remarks 1,remarks 2',
    (db) => mine(db).innerJoin('remarks', 'noteId', 'notes.id'),
  ],
  [
    'a join by owner',
    'notes 1,remarks 1',
    (db) => mine(db).leftJoin('remarks', 'remarks.userId', 'notes.userId'),
  ],
  [
    'the condition of a left join',
    'notes 1,notes 2,remarks 1',
    (db) =>
      notes(db).leftJoin('remarks', (join) => join.on('notes.userId', '=', 1).on('remarks.userId', '=', 1)),
  ],
  [
    'the condition of a right join',
    all,
    (db) => notes(db).rightJoin('remarks', (join) => join.on('remarks.userId', '=', 1)),
  ],
  ['a self-join', table, (db) => mine(db).innerJoin('notes as other', 'other.title', 'notes.title')],
  ['a correlated subquery', 'notes 1,remarks 1', (db) => mine(db).where((eb) => eb.exists(sameOwner(eb)))],
  [
    "Kysely's JSON helper",
    'notes 1,remarks 1',
    (db) => mine(db).select((eb) => jsonArrayFrom(sameOwner(eb)).as('remarks')),
  ],
  ['an inner table of the same name', table, (db) => mine(db).where('id', 'in', notes(db))],
  ['a union', table, (db) => mine(db).union(notes(db))],
  [
    'a limited subquery',
    table,
    (db) =>
      db
        .selectFrom(notes(db).select('userId').limit(1).as('notes'))
        .selectAll()
        .where('notes.userId', '=', 1),
  ],
  [
    'a CTE',
    one,
    (db) =>
      db
        .with('own', () => mine(db))
        .selectFrom('own')
        .selectAll(),
  ],
])('a query with %s depends on %s', async (_what, expected, build) => {
  const { db, rerunBy } = await opened(sqlite)
  expect(await rerunBy(() => build(db).execute())).toBe(expected)
})

describeEngines('tracking reads', (engine) => {
  test('sees into pages, searches, transactions and streams', async () => {
    const { db, rerunBy } = await opened(engine)
    const within = ['userId', 1]
    const found = async () =>
      notes(db).where(await search(db, 'notes', { text: 'word', columns: ['title'], within }))
    expect(await rerunBy(async () => paginate(await found(), { within, by: ['id'] }))).toBe(one)
    expect(await rerunBy(() => db.transaction().execute((trx) => mine(trx).execute()))).toBe(one)
    expect(await rerunBy(() => mine(db).stream().next())).toBe(one)
  })

  test('one instance wakes another by the bus, with no poll', async () => {
    const url = await engine.create()
    const [first, second] = [await engine.open({ url }), await engine.open({ url })]
    await migrate(first, liveMigrations)
    vi.useFakeTimers({ toFake: ['setInterval'] })
    onTestFinished(() => void vi.useRealTimers())
    const bus = memoryRoomBus()
    const feeds = [first, second].map((db) => databaseChanges(db, { bus }))
    vi.useRealTimers()
    for (const feed of feeds)
      await feed.track(
        async () => {},
        () => false,
      )
    const heard = []
    feeds[1].subscribe((topics) => heard.push(...topics))
    await first.transaction().execute((trx) => addUser(trx, 'a'))
    await expect.poll(() => heard).toContain('users')

    // A run of commits shares its calls, and the last is not left out.
    const [called, began] = [vi.spyOn(bus, 'publish'), performance.now()]
    for (let count = 0; count < 100; count++) await addUser(first, `b${count}`)
    expect(called.mock.calls.length).toBeLessThan(2 + (performance.now() - began) / 15)
    await expect.poll(() => heard).toContain('users\n=101')
  })

  test('follows a table that is given another scope, renamed, or no longer live', async () => {
    const { db, feed, rerunBy } = await opened(engine)
    const heard = []
    await rerunBy(() => {})
    feed.subscribe((topics) => heard.push(topics ? [...topics].sort().join(' ') : 'all'))
    await addUser(db, 'a')
    await expect.poll(() => heard.at(-1)).toBe('* users users\n=1')
    await db.schema.alterTable('users').renameTo("o'dd").execute()
    await makeLive(db, "o'dd", { scope: 'email' })
    await stopLive(db, 'notes')
    await expect.poll(() => rerunBy(() => mine(db).execute())).toBe(table)
    const setEmail = (email) => db.updateTable("o'dd").set({ email }).execute()
    // A write that is read together with a change of the tables is heard as "all".
    await expect.poll(() => setEmail('a').then(() => heard.at(-1))).toBe("* o'dd o'dd\n=a")
    await setEmail('B')
    await expect.poll(() => heard.at(-1)).toBe("* o'dd o'dd\n=a o'dd\n=b")
    await expect(makeLive(db, 'notes', { scope: 'createdAt' })).rejects.toThrow(
      'must be an integer, text or a UUID',
    )
    await expect(makeLive(db, 'notes', { scope: 'owner' })).rejects.toThrow('has no column "owner"')
  })
})
