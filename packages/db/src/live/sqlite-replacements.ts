// REPLACE deletes the rows that are in its way without firing their delete triggers. Theirs may be another scope than
// the new row's, so a trigger looks for them first, by each unique key.
import { type AnyDatabase, quote } from '../engine.ts'
import { isName, readList, tokensOf } from '../migrations/altering/table-sql.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { type LiveTable, literal, TRIGGER_PREFIX } from './change-log.ts'

const PREFIX = `${TRIGGER_PREFIX}replace_`

interface UniqueIndex {
  /** Null for one that a constraint made, which has columns only. */
  sql: string | null
  /** JSON: each key's column, or null for an expression, and its collation. */
  keys: string
}

const uniqueIndexes = `select (select sql from sqlite_schema where name = list.name) as sql,
  (select json_group_array(json_array(name, coll)) from pragma_index_xinfo(list.name) where key) as keys
  from pragma_index_list(?) as list where "unique" order by name`

/** For each way to clash with the new row from another scope, the condition that a stored row does. */
async function clashes(db: AnyDatabase, table: string, scope: string): Promise<string[]> {
  const columns = await rowsOf<{ name: string; pk: number }>(
    db,
    'select name, pk from pragma_table_xinfo(?)',
    [table],
  )
  const ofNewRow = (term: string): string => {
    const named = columns.filter(({ name }) => tokensOf(term).some((token) => isName(token, name)))
    const row = named.map(({ name }) => `new.${quote(name)} as ${quote(name)}`)
    return `(select ${term} from (select ${row.join(', ') || 1}))`
  }
  const conditions = (await rowsOf<UniqueIndex>(db, uniqueIndexes, [table])).flatMap((index) => {
    const keys: [string | null, string][] = JSON.parse(index.keys)
    if (keys.some(([column]) => column === scope)) return []
    const { items, after } = readList(index.sql ?? '')
    const terms = items.map((item) => item.join('').replace(/ (?:asc|desc)$/i, ''))
    const where = after.replace(/^ ?where/i, '')
    const equalities = keys.map(([column, collation], at) => {
      const term = column === null ? `(${terms[at]})` : quote(column)
      return `${term} collate ${quote(collation)} = ${column === null ? ofNewRow(term) : `new.${term}`}`
    })
    // Without its condition, a partial index could not serve the look-up.
    return [...equalities, ...(where ? [`(${where})`] : [])].join(' and ')
  })
  const hasRowid = (await rowsOf(db, 'select 1 from pragma_table_list(?) where not wr', [table])).length > 0
  return hasRowid ? ['_rowid_ = new._rowid_', ...conditions] : conditions
}

async function wantedTriggers(db: AnyDatabase, { source, name, scope }: LiveTable): Promise<string[]> {
  // Without a scope, the write itself is news to every reader.
  if (!scope) return []
  const body = (await clashes(db, name, scope)).map(
    (
      clash,
    ) => `insert into firesteel_changes (source, scope) select ${literal(source)}, coalesce(${quote(scope)}, '')
      from ${quote(name)} where ${clash} and ${quote(scope)} is not new.${quote(scope)};`,
  )
  if (body.length === 0) return []
  // As SQLite writes it in its schema, so that the two can be compared.
  return ['insert', 'update'].map(
    (event) =>
      `CREATE TRIGGER ${quote(`${PREFIX}${event}_${source}`)} before ${event} on ${quote(name)} begin ${body.join(' ')} end`,
  )
}

/** With no tables, this drops every such trigger. */
export async function replacementRepairs(db: AnyDatabase, tables: readonly LiveTable[]): Promise<string[][]> {
  const query = `select name, sql from sqlite_schema where type = 'trigger' and name glob '${PREFIX}*'`
  const present = await rowsOf<{ name: string; sql: string }>(db, query)
  const wanted: string[] = []
  for (const table of tables) wanted.push(...(await wantedTriggers(db, table)))
  const statements = [
    ...present
      .filter(({ sql }) => !wanted.includes(sql))
      .map(({ name }) => `drop trigger if exists ${quote(name)}`),
    ...wanted
      .filter((each) => !present.some(({ sql }) => sql === each))
      .map((each) => each.replace('CREATE TRIGGER', 'create trigger if not exists')),
  ]
  return statements.length > 0 ? [statements] : []
}
