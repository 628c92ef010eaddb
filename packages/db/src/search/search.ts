import { type Expression, type Kysely, type SqlBool, sql } from 'kysely'
import { type AnyDatabase, internal } from '../engine.ts'
import { untracked } from '../live/reading.ts'
import { perEngine } from '../sql/per-engine.ts'
import { contains } from '../sql/search.ts'
import { defineIndex, type IndexDefinition, type Lookup } from './definition.ts'
import { ideographs, indexed } from './fold.ts'
import { indexerOf } from './indexer.ts'
import { indexing } from './search-index.ts'

/** What `search` looks for, and where. `columns` and `within` name what `createSearchIndex` was given. */
export interface SearchOptions<Column extends string = string> {
  /** Up to 1,000 characters, to be found whole in any one of the columns. */
  text: string
  columns: readonly Column[]
  /** Keeps to the rows where a column has a value, such as `['userId', 7]`. */
  within?: readonly [column: Column, value: number | bigint | string]
}

/** With more rows than this to choose from, reading in the list's own order fills a page sooner. */
const mostCandidates = 2000
const mostRuns = 16
/** How much of each column tells at a glance whether a text is common. */
const glance = 200

const warned = new Set<string>()

/** Spread over a long text. They only narrow the search, so any of them will do. */
function runsOf(text: string): string[][] {
  const letters = [...indexed(text)]
  const runs = letters.flatMap((_, at) => {
    const three = letters.slice(at, at + 3).join('')
    const length = Math.min(three.search(ideographs) < 0 ? 3 : 2, letters.length)
    return at + length <= letters.length ? letters.slice(at, at + length).join('') : []
  })
  const all = [...new Set(runs)]
  const step = Math.ceil(all.length / mostRuns)
  return all.filter((_, at) => at % step === 0 || at === all.length - 1).map((run) => [...run])
}

function inAny(table: string, columns: readonly string[], text: string): Expression<SqlBool> {
  const each = columns.map((column) => contains(sql.id(table, column).$castTo<string>(), text))
  return sql`(${sql.join(each, sql` or `)})`
}

/** Whether 5 of the newest 100 rows match, and 5 of the oldest. An index would only slow such a search. */
async function isCommon(
  db: AnyDatabase,
  index: IndexDefinition,
  { matches, owner, isExact }: Lookup,
): Promise<boolean> {
  const columns = index.columns
    .map((column) => sql.id(column))
    .map((column) => (isExact ? column : sql`substr(${column}, 1, ${sql.lit(glance)}) as ${column}`))
  const [table, owned] = [sql.id(index.table), index.within && sql.id(index.within)]
  for (const end of [sql`desc`, sql`asc`]) {
    // As in paginate, the list ties PostgreSQL to an index that starts with the owner.
    const owners = perEngine({ sqlite: sql`= ${owner}`, postgres: sql`in (${owner}, ${owner})` })
    const order = owned ? sql`where ${owned} ${owners} order by ${owned} ${end},` : sql`order by`
    const sample = sql`select ${sql.join(columns)} from ${table} ${order} id ${end} limit 100`
    const query = sql`select 1 from (${sample}) as ${table} where ${matches} limit 5`
    if ((await query.execute(internal(db))).rows.length < 5) return false
  }
  return true
}

/** The ids of the rows that may have the text, unless an index cannot narrow them down. */
async function candidates(
  db: AnyDatabase,
  index: IndexDefinition,
  text: string,
  owner?: string,
): Promise<string[] | undefined> {
  const runs = runsOf(text)
  if (runs.length === 0) return undefined
  if (!(await indexing(db).hasIndex(db, index))) {
    const { table, columns, within, name } = index
    if (!warned.has(name)) {
      warned.add(name)
      process.emitWarning(
        `A search of "${table}" reads every row, as no index fits it. In a migration, call createSearchIndex(db, '${table}', ${JSON.stringify({ columns, within })}). On PostgreSQL the database must be in UTF8.`,
      )
    }
    return undefined
  }
  // Another program may have written.
  indexerOf(db)?.wake()
  const matches = inAny(index.table, index.columns, text)
  // Many rows may have the runs and few the text, as with "9999999". Then each is tested.
  for (const isExact of [false, true]) {
    const lookup = { runs, owner, limit: mostCandidates + 1, matches, isExact }
    if (await isCommon(db, index, lookup)) return undefined
    const { rows } = await indexing(db).lookUp(index, lookup).execute(internal(db))
    if (rows.length <= mostCandidates) return rows.map(({ id }) => id)
  }
  return undefined
}

/**
 * A condition for the rows of `table` that `contains` would find, narrowed by the table's search index.
 * It asks the index at once, so make a new one for each query.
 *
 * `query.where(await search(db, 'tasks', { text, columns: ['title'], within: ['userId', 7] }))`
 */
export async function search<Tables, Table extends keyof Tables & string>(
  db: Kysely<Tables>,
  table: Table,
  { text, columns, within }: SearchOptions<keyof Tables[Table] & string>,
): Promise<Expression<SqlBool>> {
  const index = defineIndex(db, table, columns, within?.[0])
  let found = inAny(table, columns, text)
  // Inside a CASE, the comparison leaves the plan to the query's own filters and order.
  if (within) found = sql`case when ${sql.id(table, within[0])} = ${within[1]} then ${found} else false end`
  // The query that takes this condition reads the same table, and a watch depends on that.
  const ids = await untracked(() => candidates(db, index, text, within && BigInt(within[1]).toString()))
  if (!ids) return found
  if (ids.length === 0) return sql`(1 = 0)`
  const id = sql.id(table, 'id')
  const among = perEngine({
    sqlite: sql`/*tableless*/${id} in (select value from json_each(${`[${ids.join()}]`}))`,
    postgres: sql`${id} = any(cast(${`{${ids.join()}}`} as bigint[]))`,
  })
  return sql`(${among} and ${found})`
}
