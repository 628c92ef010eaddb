// REPLACE deletes the rows that are in its way without firing their delete triggers. Theirs may be another scope than
// the new row's, so a trigger looks for them first, by each unique key.
import { type AnyDatabase, quote } from '../engine.ts'
import { isName, readList, tokensOf, wordOf } from '../migrations/altering/table-sql.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { type LiveTable, literal, TRIGGER_PREFIX } from './change-log.ts'

const PREFIX = `${TRIGGER_PREFIX}replace_`

interface UniqueIndex {
  /** Null for one that a constraint made, which has columns only. */
  sql: string | null
  /** JSON: each key's column, or null for an expression, and its collation. */
  keys: string
}

const keysOf = (json: string): [column: string | null, collation: string][] => JSON.parse(json)

const uniqueIndexes = `select (select sql from sqlite_schema where name = list.name) as sql,
  (select json_group_array(json_array(name, coll)) from pragma_index_xinfo(list.name) where key) as keys
  from pragma_index_list(?) as list where "unique" order by name`

interface Column {
  name: string
  /** What REPLACE puts in the place of a null, as SQL. */
  fallback: string | null
  isGenerated: number
}

const tableColumns = `select name, iif("notnull", dflt_value, null) as fallback, hidden > 1 as "isGenerated"
  from pragma_table_xinfo(?)`

const newValue = ({ name, fallback }: Column): string =>
  fallback === null ? `new.${quote(name)}` : `coalesce(new.${quote(name)}, (${fallback}))`

/** The condition that a stored row has the new row's key in this index. */
function clashIn({ sql, keys }: UniqueIndex, table: string, columns: readonly Column[]): string {
  const { items, after } = readList(sql ?? '')
  // A partial index serves only a query that has its condition, and its terms may fail for a row that is not in it.
  const isIndexed = `(${after.replace(/^ ?where/i, '') || 1})`
  const equalities = keysOf(keys).map(([column, collation], at) => {
    const written = items[at]?.filter((token) => !/^(?:asc|desc)$/.test(wordOf(token))).join('')
    const term = column === null ? `(${written})` : quote(column)
    const tokens = tokensOf(`${term} ${isIndexed}`)
    const row = columns
      .filter(({ name }) => tokens.some((token) => isName(token, name)))
      .map((each) => `${newValue(each)} as ${quote(each.name)}`)
    const ofNewRow = `select ${term} from (select ${row.join(', ') || 1}) as ${quote(table)} where ${isIndexed}`
    return `${term} collate ${quote(collation)} = (${ofNewRow})`
  })
  return [isIndexed, ...equalities].join(' and ')
}

async function wantedTriggers(db: AnyDatabase, { source, name, scope }: LiveTable): Promise<string[]> {
  // Without a scope, the write itself is news to every reader.
  if (!scope) return []
  const columns = await rowsOf<Column>(db, tableColumns, [name])
  const clashes = (await rowsOf<UniqueIndex>(db, uniqueIndexes, [name]))
    .filter(({ keys }) => !keysOf(keys).some(([column]) => column === scope))
    .map((index) => clashIn(index, name, columns))
  const hasRowid = (await rowsOf(db, 'select 1 from pragma_table_list(?) where not wr', [name])).length > 0
  const body = [...(hasRowid ? ['_rowid_ = new._rowid_'] : []), ...clashes].map(
    (
      clash,
    ) => `insert into firesteel_changes (source, scope) select ${literal(source)}, coalesce(${quote(scope)}, '')
      from ${quote(name)} where ${clash} and ${quote(scope)} is not new.${quote(scope)};`,
  )
  if (body.length === 0) return []
  // SQLite works out a generated column from only those others that the trigger names.
  if (columns.some(({ isGenerated }) => isGenerated)) body.push(`select ${columns.map(newValue).join(', ')};`)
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
  const wanted: string[][] = []
  for (const table of tables) wanted.push(await wantedTriggers(db, table))
  const stale = present.filter(({ sql }) => !wanted.flat().includes(sql))
  const missing = wanted.map((triggers) =>
    triggers.filter((each) => !present.some(({ sql }) => sql === each)),
  )
  return [
    stale.map(({ name }) => `drop trigger if exists ${quote(name)}`),
    ...missing.map((triggers) => triggers.map((each) => each.replace('CREATE TRIGGER', '$& if not exists'))),
  ].filter((statements) => statements.length > 0)
}
