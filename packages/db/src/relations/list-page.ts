import { type Kysely, type SelectQueryBuilder, sql, TableNode } from 'kysely'
import type { AnyDatabase } from '../engine.ts'
import { search } from '../search/search.ts'
import { fitting, PAGE_BYTES } from '../sql/page-size.ts'
import { type Page, type PageOptions, paginate } from '../sql/paginate.ts'
import { perEngine } from '../sql/per-engine.ts'
import type { LinkTable } from './links.ts'
import type { Loose } from './references.ts'
import { scopeOf } from './scope-of.ts'

type Query = SelectQueryBuilder<Loose, string, Record<string, string>>
type Paging = Omit<PageOptions<Record<string, string>>, 'by'>

/** Which rows `listPage` gives, and in what order. A filter whose value is `undefined` is left out. */
export interface ListOptions<Columns> {
  /** The column that the table's indexes start with, such as `'userId'`. It limits nothing: the query's `where` does. */
  within?: keyof Columns & string
  /** A text to find in any of these columns, which are those of the table's search index. */
  search?: { columns: readonly (keyof Columns & string)[]; text: string | undefined }
  /** The values that columns must have. */
  where?: { [Name in keyof Columns]?: string | number | boolean | undefined }
  /** For each relation, the id that a row must link to. */
  linked?: readonly (readonly [links: LinkTable, id: number | undefined])[]
  /** A selected column, with `-` before it to descend. Nulls come last either way. Default `'-id'`. */
  sort?: `${'' | '-'}${keyof Columns & string}`
  /** From 1 to 1,000. Default 50. */
  limit?: number | undefined
  /** The `nextCursor` of the page before. */
  cursor?: string | undefined
}

/** The rows that have a value, then those that have none. An index gives each part in order, but not the two together. */
async function sortedBy(query: Query, table: string, name: string, paging: Paging): Promise<Page<unknown>> {
  const { limit = 50, cursor } = paging
  const [column, id] = [`${table}.${name}`, `${table}.id`]
  const amongNulls = `${name}~`
  const nulls = async (limit: number, cursor?: string, maxBytes = PAGE_BYTES): Promise<Page<unknown>> => {
    const page = await paginate(query.where(sql.ref(column), 'is', null), {
      ...paging,
      by: [id],
      limit,
      maxBytes,
      cursor,
    })
    return { ...page, nextCursor: page.nextCursor && amongNulls + page.nextCursor }
  }
  if (cursor?.startsWith(amongNulls)) return nulls(limit, cursor.slice(amongNulls.length))

  // The comment marks the order as the framework's, so that SQLite does not warn of what is seen to here.
  const filled = query.where(sql.ref(column), 'is not', null).modifyEnd(sql`/* "firesteel_list" */`)
  const page = await paginate(filled, { ...paging, by: [column, id] })
  if (page.nextCursor) return page
  const room = limit - page.items.length
  const { left } = fitting(page.items, PAGE_BYTES)
  const rest = await nulls(Math.max(room, 1), undefined, Math.max(left, 1))
  const isFull = room === 0 || (page.items.length > 0 && fitting(rest.items.slice(0, 1), left).left < 0)
  if (isFull) return { ...page, nextCursor: rest.items.length > 0 ? amongNulls : null }
  return { ...rest, items: [...page.items, ...rest.items] }
}

/**
 * One page of a query of one table, searched, filtered and sorted as a list route is asked to. It wants an index on
 * `(within, column, id)` for each column that it filters or sorts by.
 */
export async function listPage<Tables, Table extends keyof Tables, Row>(
  db: AnyDatabase,
  rows: SelectQueryBuilder<Tables, Table, Row>,
  options: ListOptions<NoInfer<Tables[Table]>>,
): Promise<Page<Row>> {
  const { within, sort = '-id', limit, cursor } = options
  const node = rows.toOperationNode()
  const from = node.from?.froms[0]
  if (!from || !TableNode.is(from))
    throw new TypeError('listPage() needs a query of a table under its own name.')
  const table = from.table.identifier.name
  const name = sort.replace(/^-/, '')
  const paging: Paging = { direction: name === sort ? 'asc' : 'desc', limit, cursor }
  const scope = within && scopeOf(node, table, within)
  let query = rows as unknown as Query

  if (options.search?.text) {
    const { text, columns } = options.search
    const owner = scope ? ([within, scope.value] as const) : undefined
    query = query.where(
      await search<Loose, string>(db as Kysely<Loose>, table, { text, columns, within: owner }),
    )
  }
  for (const [column, value] of Object.entries<string | number | boolean | undefined>(options.where ?? {})) {
    if (value === undefined) continue
    // With no scope, the index of the first filter gives the order.
    if (!scope && !paging.within && name === 'id') paging.within = [`${table}.${column}`, value]
    else query = query.where(sql.ref(`${table}.${column}`), '=', value)
  }
  const linked = (options.linked ?? []).filter(([, id]) => id !== undefined)
  for (const [at, [links, id]] of linked.entries()) {
    let pairs = (db as Kysely<Loose>)
      .selectFrom(links.table)
      .select([`${links.from} as _row`, `${links.to} as _to`])
    if (scope && links.within) pairs = pairs.where(links.within, '=', scope.value)
    const alias = `_link${at}`
    const givesOrder = at === 0 && name === 'id'
    // With the +, SQLite cannot start from the rows and look up their links, which would leave it all of them to sort.
    const row = sql.ref(`${alias}._row`)
    const key = givesOrder ? perEngine({ sqlite: sql`+${row}`, postgres: row }) : row
    query = query.innerJoin(pairs.as(alias), (join) => join.onRef(key, '=', sql.ref(`${table}.id`))) as Query
    if (!givesOrder) query = query.where(sql.ref(`${alias}._to`), '=', id)
  }

  const linkedTo = linked[0]?.[1]
  if (linkedTo !== undefined && name === 'id') {
    // The links' own index gives the order, however few rows have this one.
    if (paging.within) query = query.where(sql.ref(paging.within[0]), '=', paging.within[1])
    const keyed = query.select(sql.ref<string>('_link0._row').as('_row'))
    const page = await paginate(keyed, { ...paging, within: ['_link0._to', linkedTo], by: ['_link0._row'] })
    return { ...page, items: page.items.map(({ _row, ...row }) => row as Row) }
  }
  if (scope) {
    query = query.withPlugin(scope.lifting)
    paging.within = [`${table}.${within}`, scope.value]
  }
  const page =
    name === 'id' ? paginate(query, { ...paging, by: [`${table}.id`] }) : sortedBy(query, table, name, paging)
  return page as Promise<Page<Row>>
}
