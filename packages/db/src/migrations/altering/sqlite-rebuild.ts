import { type Expression, sql } from 'kysely'
import { engineOf, quote } from '../../engine.ts'
import { searchPrefix } from '../../search/definition.ts'
import type { SqliteEngine } from '../../sqlite/engine.ts'
import { rowsOf } from '../catalog.ts'
import type { MigrationDatabase } from '../migration.ts'
import type { Subject } from './change.ts'
import { isName, tokensOf } from './table-sql.ts'

/** A table, an index or a trigger, as SQLite keeps it. */
export interface SchemaEntry {
  type: string
  name: string
  sql: string
}

const former = 'firesteel_former'

/** By the old rules of renaming, no view, trigger or other table's reference follows the table to its new name. */
async function moveAside(db: MigrationDatabase, table: string): Promise<void> {
  const { writer } = engineOf(db) as SqliteEngine
  await writer.call('exec', 'pragma legacy_alter_table = on')
  try {
    await rowsOf(db, `alter table ${quote(table)} rename to ${former}`)
  } finally {
    await writer.call('exec', 'pragma legacy_alter_table = off')
  }
}

async function copyRows(
  db: MigrationDatabase,
  { table, column }: Subject,
  value?: Expression<unknown>,
): Promise<void> {
  const stored = await rowsOf<{ name: string }>(db, 'select name from pragma_table_info(?)', [table])
  const names = stored.map(({ name }) => name)
  // A full-text index may know rows by a rowid that no column holds.
  const hidden = `select 1 from pragma_table_list(?) where not wr and (exists (select 1 from pragma_index_list(?) where origin = 'pk')
    or not exists (select 1 from pragma_table_info(?) where pk))`
  if ((await rowsOf(db, hidden, [table, table, table])).length > 0) names.push('_rowid_')
  const values = names.map((name, at) => {
    const each = name === column.name && value ? sql`${value}` : sql.raw(quote(name))
    return each.as(`value${at}`)
  })
  const rows = db.selectFrom(`${former} as ${table}`).select(values)
  await sql`insert or abort into ${sql.raw(`${quote(table)} (${names.map(quote).join()})`)} select * from ${rows}`.execute(
    db,
  )
}

/** Those that were made by hand over this table, and read their text from it. */
async function refillFullText(db: MigrationDatabase, table: string): Promise<void> {
  const virtual = await rowsOf<SchemaEntry>(
    db,
    `select * from sqlite_schema where sql like 'create virtual%fts%'`,
  )
  for (const { name, sql } of virtual) {
    const readsTable = tokensOf(sql).some(
      (part, at, all) => isName(part, 'content') && all[at + 1]?.trim() === '=' && isName(all[at + 2], table),
    )
    if (readsTable) await rowsOf(db, `insert into ${quote(name)} (${quote(name)}) values ('rebuild')`)
  }
}

/** Makes a table again from `entries`, with the rows and the id counter that it had. Foreign keys must be off. */
export async function rebuild(
  db: MigrationDatabase,
  subject: Subject,
  entries: readonly SchemaEntry[],
  value: Expression<unknown> | undefined,
): Promise<void> {
  const { table } = subject
  // The app's triggers must not see the rows come in. A search index must, if they come in changed.
  const indexer = entries.find(
    ({ name }) => value && name.startsWith(searchPrefix) && name.endsWith('_insert'),
  )
  const isFirst = (entry: SchemaEntry): boolean => entry.type === 'table' || entry === indexer
  for (const { type, name } of entries) if (type !== 'table') await rowsOf(db, `drop ${type} ${quote(name)}`)
  await moveAside(db, table)
  if (indexer) {
    const index = indexer.name.slice(0, -'_insert'.length)
    await rowsOf(db, `insert into ${index} (${index}) values ('delete-all')`)
  }
  for (const entry of entries.filter(isFirst)) await rowsOf(db, entry.sql)
  await rowsOf(db, `update sqlite_sequence set name = ? where name = '${former}'`, [table])
  await copyRows(db, subject, value)
  await rowsOf(db, `drop table ${former}`)
  for (const entry of entries) if (!isFirst(entry)) await rowsOf(db, entry.sql)
  if (value) await refillFullText(db, table)
}
