import { createHash } from 'node:crypto'
import type { Expression, SqlBool } from 'kysely'
import type { AnyDatabase } from '../engine.ts'
import { storedName } from '../migrations/catalog.ts'

export const searchPrefix = 'firesteel_search_'

/** A search index, in the names that the database has. */
export interface IndexDefinition {
  /** It follows from the rest, so a search never uses an index that lacks one of its columns. */
  readonly name: string
  readonly table: string
  readonly columns: readonly string[]
  readonly within: string | undefined
}

/** What is asked of an index: the rows that have all of `runs`, each of which is one to three characters. */
export interface Lookup {
  readonly runs: readonly (readonly string[])[]
  /** The value of the index's `within` column, in digits. */
  readonly owner: string | undefined
  readonly limit: number
  /** Whether a row of the table has the text. */
  readonly matches: Expression<SqlBool>
  /** Whether to test every row that has the runs against `matches`. */
  readonly isExact: boolean
}

export function defineIndex(
  db: AnyDatabase,
  givenTable: string,
  givenColumns: readonly string[],
  givenWithin: string | undefined,
): IndexDefinition {
  if (givenColumns.length === 0)
    throw new Error(`A search of "${givenTable}" has no columns. Name one or more.`)
  const table = storedName(db, givenTable)
  const columns = givenColumns.map((column) => storedName(db, column)).sort()
  const within = givenWithin && storedName(db, givenWithin)
  const hash = createHash('sha256')
    .update(JSON.stringify([table, columns, within]))
    .digest('hex')
  const name = `${searchPrefix}${table.replace(/\W/g, '').toLowerCase().slice(0, 30)}_${hash.slice(0, 8)}`
  return { name, table, columns, within }
}
