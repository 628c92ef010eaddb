import { readFileSync } from 'node:fs'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { sqlite } from '../../test/engines.ts'
import { addUser, emails } from '../../test/schema.ts'
import { compact, createSearchIndex, describeDatabase } from '../index.ts'

const numbers = sql`with recursive n (i) as (select 1 union all select i + 1 from n where i < 10000)`
const text = sql`case when i % 5 = 0 then 'kept ' else 'private ' end || i`

const stored = (db) =>
  ['', '-wal'].map((suffix) => readFileSync(describeDatabase(db).location + suffix, 'latin1')).join()

test('compact() removes the copies of deleted rows that moving between pages left', async () => {
  const db = await sqlite.open()
  await sql`${numbers} insert into users (email) select ${text} from n`.execute(db)
  await db.deleteFrom('users').where('email', 'like', 'private%').execute()
  await sql`pragma wal_checkpoint(truncate)`.execute(db)
  expect(stored(db).includes('private')).toBe(true)

  await Promise.all([compact(db), compact(db), addUser(db, 'meanwhile')])
  expect(stored(db).includes('private')).toBe(false)
  expect(await emails(db)).toHaveLength(2001)
  expect(await addUser(db, 'next')).toBe(10_002)
})

test('compact() removes deleted terms from a text index, which still finds the rest', async () => {
  const db = await sqlite.open()
  await sql`create virtual table "odd words" using FTS5 (body)`.execute(db)
  await sql`create virtual table terms using fts5vocab("odd words", 'row')`.execute(db)
  await sql`${numbers} insert into "odd words" select ${text} || ' ' || hex(randomblob(30)) from n`.execute(
    db,
  )
  await sql`delete from "odd words" where body like 'private%'`.execute(db)
  await compact(db)
  expect(stored(db).includes('private')).toBe(false)
  expect((await sql`select count(*) as n from "odd words" ('kept')`.execute(db)).rows).toEqual([{ n: 2000 }])
})

test('compact() removes what was just deleted or replaced from a search index', async () => {
  const db = await sqlite.open()
  await sql`insert into users (email) values ('kept'), ('🦊🦊🦊'), ('𐐨𐐨𐐨')`.execute(db)
  await createSearchIndex(db, 'users', { columns: ['email'] })
  const traces = () => ['🦊', '𐐨'].filter((each) => stored(db).includes(Buffer.from(each).toString('latin1')))
  await sql`delete from users where id = 2`.execute(db)
  await compact(db)
  expect(traces()).toEqual(['𐐨'])
  await sql`update users set email = 'new' where id = 3`.execute(db)
  await compact(db)
  expect(traces()).toEqual([])
})

test('closing the database ends a compaction that has not begun', async () => {
  const db = await sqlite.open()
  const compacting = compact(db).catch((error) => error.cause.message)
  await db.destroy()
  expect(await compacting).toContain('closed before it was compacted')
})
