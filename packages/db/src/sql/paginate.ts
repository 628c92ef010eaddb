import { errors } from 'firesteel'
import { expressionBuilder, type SelectQueryBuilder, type StringReference, sql } from 'kysely'
import { wholeNumber } from '../faults.ts'
import { inPortion } from '../sharing/intake.ts'
import { continuing } from './continuing.ts'
import { fitting, PAGE_BYTES } from './page-size.ts'
import { perEngine } from './per-engine.ts'

type Key = string | number | bigint | boolean | Date
type KeyColumn<Row> = { [Name in keyof Row & string]: Row[Name] extends Key ? Name : never }[keyof Row &
  string]

/** One page of rows. `nextCursor` is null on the last. */
export interface Page<Row> {
  items: Row[]
  nextCursor: string | null
}

/** Which page `paginate` reads, and in what order. */
export interface PageOptions<Row, Table extends string = string, Column extends string = string> {
  /** Selected columns that are never null. Together they must be unique, so end with the id. */
  by: readonly [
    KeyColumn<Row> | `${Table}.${KeyColumn<Row>}`,
    ...(KeyColumn<Row> | `${Table}.${KeyColumn<Row>}`)[],
  ]
  /**
   * Keeps to the rows where a column has a value, such as `['userId', 7]`, and makes PostgreSQL read them
   * through an index that starts with that column. It takes the place of that `where`.
   */
  within?: readonly [column: Column, value: Key]
  /** Default `'asc'`. */
  direction?: 'asc' | 'desc'
  /** From 1 to 1,000. Default 50. */
  limit?: number
  /** A page ends early, with a cursor, rather than have more JSON than this. It has one row at least. Default 2,000,000. */
  maxBytes?: number
  /** The `nextCursor` of the page before. */
  cursor?: string | null
}

const eb = expressionBuilder<never, never>()
const largestPage = 1000
const longestCursor = 8192

function encodeCursor(order: string, keys: unknown[]): string {
  const tagged = keys.map((key) =>
    key instanceof Date ? [key.getTime()] : typeof key === 'bigint' ? String(key) : key,
  )
  return Buffer.from(JSON.stringify([order, ...tagged])).toString('base64url')
}

function decodeKey(key: unknown): Key {
  if (typeof key === 'string' || typeof key === 'boolean' || Number.isFinite(key)) return key as Key
  if (Array.isArray(key) && Number.isInteger(key[0])) return new Date(key[0])
  throw new TypeError('not a key')
}

function decodeCursor(cursor: string, order: string, count: number): Key[] {
  try {
    if (cursor.length <= longestCursor) {
      const [madeFor, ...keys] = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as unknown[]
      if (madeFor === order && keys.length === count) return keys.map(decodeKey)
    }
  } catch {
    // Every way of being unreadable gets the one answer below.
  }
  throw errors.badRequest('cursor: not from this list. Pass the nextCursor of an earlier page, or none.', {
    code: 'INVALID_CURSOR',
  })
}

/** Reads one page by key rather than by offset, so inserts never repeat or hide a row and depth costs nothing. */
export async function paginate<Tables, Table extends keyof Tables, Row>(
  query: SelectQueryBuilder<Tables, Table, Row>,
  options: PageOptions<
    NoInfer<Row>,
    NoInfer<Table> & string,
    NoInfer<StringReference<Tables, Table>> & string
  >,
): Promise<Page<Row>> {
  const { by, within, direction = 'asc', limit = 50, maxBytes = PAGE_BYTES, cursor } = options
  if (maxBytes !== Number.POSITIVE_INFINITY) wholeNumber('maxBytes', maxBytes)
  if (!Number.isInteger(limit) || limit < 1 || limit > largestPage) {
    throw errors.badRequest(`limit: must be a whole number from 1 to ${largestPage}`, {
      code: 'INVALID_LIMIT',
    })
  }
  const order = `${by.join()} ${direction}`
  const columns = by.map((name) => sql.ref(name))
  let page = query.clearOrderBy()
  if (within) {
    // Given `=`, PostgreSQL may walk the primary key past every other owner's rows. A list is not known to be
    // one value, so the column stays in the order, and only an index that starts with it can give that order.
    const [column, value] = [sql.ref(within[0]), within[1]]
    const matches = perEngine<boolean>({
      sqlite: eb(column, '=', value),
      postgres: sql`${column} in (${value}, ${value})`,
    })
    page = page.where(matches).orderBy(sql`(${column})`, direction)
  }
  for (const column of columns) page = page.orderBy(column, direction)
  const after = cursor ? decodeCursor(cursor, order, by.length) : undefined
  // A distinct query cannot be sorted by the column of `within`, which it need not select.
  if (after || (within && query.toOperationNode().frontModifiers))
    page = page.withPlugin(continuing(by.length, direction === 'asc' ? '>' : '<', after))
  // The driver counts bytes more roughly, so it is given some to spare.
  const portion = { bytes: maxBytes * 1.25, isCut: false }
  const items = (await inPortion(portion, () => page.limit(limit + 1).execute())) as Row[]
  const hasMore = portion.isCut || items.length > limit
  if (hasMore) items.pop()
  const { count } = fitting(items, maxBytes)
  if (!hasMore && count === items.length) return { items, nextCursor: null }
  items.length = count
  const last = items[count - 1] as Record<string, unknown>
  const keys = by.map((name) => {
    const key = last[name.slice(name.lastIndexOf('.') + 1)]
    if (key !== undefined && key !== null) return key
    throw new Error(
      `Cannot paginate by "${name}": it is null or not selected. Select a column that is never null.`,
    )
  })
  return { items, nextCursor: encodeCursor(order, keys) }
}
