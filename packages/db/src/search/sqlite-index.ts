import { type RawBuilder, sql } from 'kysely'
import { type AnyDatabase, quote } from '../engine.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { type IndexDefinition, type Lookup, searchPrefix } from './definition.ts'
import { gap } from './sqlite-contains.ts'
import { indexPending, ownerSql, pendingOf, storedIndexes, triggersOf } from './sqlite-pending.ts'

/** The index keeps no text and no positions, only which rows have each trigram. It forgets a row by its id alone. */
export async function createIndex(db: AnyDatabase, index: IndexDefinition): Promise<void> {
  for (const statement of [
    `create virtual table ${index.name} using fts5(owner, body,
       content='', contentless_delete=1, detail=none, tokenize='trigram case_sensitive 1')`,
    // Merging to shed deleted rows can take seconds at one go. Ordinary merges shed them too, as does compact().
    `insert into ${index.name} (${index.name}, rank) values ('deletemerge', 0)`,
    `create table ${pendingOf(index)} (id integer primary key)`,
    `insert into ${pendingOf(index)} select id from ${quote(index.table)}`,
    ...triggersOf(index),
  ]) {
    await rowsOf(db, statement)
  }
  await indexPending(db, index)
}

/** Earlier triggers folded text themselves, by a table of characters, and wrote the owner as `ownerSql` does. */
export async function rebuildIndexes(db: AnyDatabase): Promise<void> {
  for (const index of await storedIndexes(db, 'char(0xe000')) {
    await dropIndex(db, index.table)
    await createIndex(db, index)
  }
  await rowsOf(db, 'drop table if exists firesteel_folds')
}

/** It also drops the index of any table that has itself been dropped. */
export async function dropIndex(db: AnyDatabase, table: string): Promise<void> {
  const ours = `select name from sqlite_schema as own where name glob '${searchPrefix}*'`
  const triggers = await rowsOf<{ name: string }>(db, `${ours} and type = 'trigger' and tbl_name = ?`, [
    table,
  ])
  for (const { name } of triggers) await rowsOf(db, `drop trigger ${quote(name)}`)
  const unused = await rowsOf<{ name: string }>(
    db,
    `${ours} and (sql like 'create virtual%' and own.name || '_insert' not in (select name from sqlite_schema)
       or name glob '*_pending' and substr(own.name, 1, length(own.name) - 7) || 'insert' not in (select name from sqlite_schema))`,
  )
  for (const { name } of unused) await rowsOf(db, `drop table ${quote(name)}`)
}

/** It goes by a trigger, as a table that is rebuilt by hand loses those and leaves its index stale. */
export async function hasIndex(db: AnyDatabase, { name, table }: IndexDefinition): Promise<boolean> {
  const query = 'select 1 from sqlite_schema where name = ? and tbl_name = ?'
  return (await rowsOf(db, query, [`${name}_insert`, table])).length > 0
}

function termOf(run: readonly string[]): string {
  const trigram = run.length === 1 ? gap + run[0] + gap : run.join(run.length === 2 ? gap : '')
  return `"${trigram.replaceAll('"', '""')}"`
}

/** Rows that are not indexed yet are read. One statement sees each row on one side or the other. */
export function lookUp(
  index: IndexDefinition,
  { runs, owner, limit, matches, isExact }: Lookup,
): RawBuilder<{ id: string }> {
  const [name, table, pending] = [index.name, index.table, pendingOf(index)].map((each) => sql.id(each))
  const terms = runs.map(termOf).join(' ')
  const query =
    owner === undefined
      ? terms
      : sql`${terms} || (select ' "' || ${sql.raw(ownerSql('id'))} || '"' from (select cast(${owner} as integer) as id))`
  const owned = index.within ? sql`${sql.id(index.within)} = cast(${owner} as integer)` : sql`true`
  const tested = (id: RawBuilder<unknown>): RawBuilder<unknown> =>
    sql`exists (select 1 from ${table} where id = ${id} and ${owned} and ${matches})`
  return sql`select cast(rowid as text) as id from ${name} where ${name} match ${query}
      and rowid not in ${pending} and ${isExact ? tested(sql`${name}.rowid`) : sql`true`}
    union all select cast(id as text) from ${pending} where ${tested(sql`${pending}.id`)} limit ${sql.lit(limit)}`
}
