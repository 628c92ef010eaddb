import { copyFileSync } from 'node:fs'
import { sql } from 'kysely'
import { expect, test, vi } from 'vitest'
import { sqlite } from '../../test/engines.ts'
import { hasShell, writeThroughShell } from '../../test/other-program.ts'
import { engineOf } from '../engine.ts'
import { createSearchIndex, dropSearchIndex, makeLive, migrate, search } from '../index.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { indexerOf } from './indexer.ts'

const namesLike = async (db, pattern) =>
  (await rowsOf(db, 'select name from sqlite_schema where name glob ?', [pattern])).map(({ name }) => name)

async function pending(db) {
  const [table] = await namesLike(db, 'firesteel_search_*_pending')
  return (await rowsOf(db, `select count(*) as count from ${table}`))[0].count
}

async function find(db, table, text, within?) {
  const found = await search(db, table, { text, columns: ['title'], within })
  return (await db.selectFrom(table).select('title').where(found).execute()).map(({ title }) => title)
}

async function start(options = {}) {
  const url = await sqlite.create()
  const db = await sqlite.open({ url, ...options })
  await migrate(db, [])
  await rowsOf(db, 'create table notes (id integer primary key, title text)')
  await createSearchIndex(db, 'notes', { columns: ['title'] })
  return { url, db }
}

test('rows are indexed after a write, unseen by watches and by the query log', async () => {
  const log = vi.fn()
  const { db } = await start({ log })
  await makeLive(db, 'notes')
  await rowsOf(db, `insert into notes values (-5, 'Привет'), (9223372036854775807, 'a' || char(0) || 'last')`)
  const changes = await rowsOf(db, 'select * from firesteel_changes')
  log.mockClear()
  await expect.poll(() => pending(db)).toBe(0)
  expect(log.mock.calls.filter(([{ query }]) => !query.sql.startsWith('select'))).toEqual([])
  expect(await rowsOf(db, 'select * from firesteel_changes')).toEqual(changes)
  expect([await find(db, 'notes', 'ПР'), await find(db, 'notes', 'last')]).toEqual([['Привет'], ['a\0last']])
})

test.runIf(hasShell('sqlite'))('rows that another program wrote are indexed after a search', async () => {
  const { url, db: first } = await start()
  await first.destroy()
  writeThroughShell(
    url,
    `insert into notes values (1, 'a'); update or abort notes set title = '猫咪'; vacuum`,
  )
  const db = await sqlite.open({ url })
  expect([await pending(db), await find(db, 'notes', '猫')]).toEqual([1, ['猫咪']])
  await expect.poll(() => pending(db)).toBe(0)
})

test.each([
  { rows: 1000, length: 1, steps: 4 },
  { rows: 3, length: 100_000, steps: 3 },
])('$rows rows of $length characters take $steps commits', async ({ rows, length, steps }) => {
  const { db } = await start()
  const values = Array.from({ length: rows }, () => ({ title: 'я'.repeat(length) }))
  await db.insertInto('notes').values(values).execute()
  const committed = vi.spyOn(engineOf(db), 'commitTransaction')
  await indexerOf(db).catchUp()
  expect([committed.mock.calls.length, await pending(db)]).toEqual([steps, 0])
})

test('indexing follows a rename, and a dropped table leaves nothing behind', async () => {
  const { db } = await start()
  await rowsOf(db, 'alter table notes rename to "odd ""notes"')
  await rowsOf(db, 'alter table "odd ""notes" rename title to "odd ""title"')
  await rowsOf(db, `insert into "odd ""notes" values (1, 'a')`)
  await indexerOf(db).catchUp()
  expect(await pending(db)).toBe(0)
  await rowsOf(db, 'drop table "odd ""notes"')
  await dropSearchIndex(db, 'notes')
  expect(await namesLike(db, 'firesteel_search_*')).toEqual([])
})

test('an index that cannot be updated is told of, and searches still find its rows', async () => {
  const warn = vi.fn()
  const { db } = await start({ logger: { warn } })
  const [table] = await namesLike(db, 'firesteel_search_*_pending')
  await rowsOf(
    db,
    `create trigger broken before delete on ${table} begin select raise(abort, 'no room'); end`,
  )
  await rowsOf(db, `insert into notes values (1, 'Kept')`)
  await expect
    .poll(async () => [await find(db, 'notes', 'ke'), warn.mock.calls.length])
    .toEqual([['Kept'], 1])
  expect(warn.mock.calls[0][0]).toContain('cannot be updated')
})

test('the index of an earlier release is converted', async () => {
  const url = await sqlite.create()
  copyFileSync(new URL('../../../../e2e/fixtures/format-2/data/app.db', import.meta.url), url.slice(7))
  const db = await sqlite.open({ url })
  const applied = await rowsOf(db, `select name from firesteel_migrations where name not glob 'firesteel:*'`)
  await migrate(
    db,
    applied.map(({ name }) => ({ name, up: async () => {} })),
  )
  expect([await pending(db), await namesLike(db, 'firesteel_folds')]).toEqual([0, []])
  await sql`update tasks set title = 'Новое' where id = 1`.execute(db)
  await indexerOf(db).catchUp()
  expect(await find(db, 'tasks', '日本', ['userId', 1])).toEqual(['日本語 "quoted" <b> 🔥'])
  expect(await find(db, 'tasks', 'нов', ['userId', 1])).toEqual(['Новое'])
  const absent = await search(db, 'tasks', { text: 'pl', columns: ['title'], within: ['userId', 1] })
  expect(absent.compile(db).sql).toBe('(1 = 0)')
})
