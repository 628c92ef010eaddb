import { type AnyDatabase, engineOf } from '../engine.ts'
import { columnsOf, storedName } from '../migrations/catalog.ts'
import type { Migration } from '../migrations/migration.ts'
import { defineIndex } from './definition.ts'
import * as postgres from './postgres-index.ts'
import * as sqlite from './sqlite-index.ts'

/** What a search index covers. Give `search` the same columns. */
export interface SearchIndexOptions {
  /** Text columns. */
  columns: readonly string[]
  /** An integer column that every search keeps to one value of, such as `'userId'`. */
  within?: string
}

export const indexing = (db: AnyDatabase): typeof postgres => ({ sqlite, postgres })[engineOf(db).name]

/** Earlier indexes lack runs of one and two characters, and SQLite's were filled by their triggers. */
export const indexShortRuns: Migration = {
  name: 'firesteel:search-short-runs',
  up: (db) => indexing(db).rebuildIndexes(db),
}

/** In a migration, indexes a table and the rows that it has for `search`. It replaces the table's earlier index. */
export async function createSearchIndex(
  db: AnyDatabase,
  table: string,
  options: SearchIndexOptions,
): Promise<void> {
  const index = defineIndex(db, table, options.columns, options.within)
  const { columns, within } = index
  const stored = await columnsOf(db, index.table, [...columns, ...(within ? [within] : [])])
  const isOf = (type: RegExp, name: string): boolean =>
    stored.some((column) => column.name === name && type.test(column.type))
  const refusal = (why: string): Error => new Error(`Cannot index "${table}" for search: ${why}.`)
  const [integer, text] = [/^(?:integer|bigint|smallint|int\d?)\b/i, /^(?:text|citext|varchar|char)/i]

  const key = stored.filter(({ isKey }) => isKey).map(({ name }) => name)
  if (key.join() !== 'id' || !isOf(integer, 'id')) {
    throw refusal('its primary key must be an integer named "id". Without one, use contains()')
  }
  if (within && !isOf(integer, within)) throw refusal(`"${within}" is not an integer. Leave within out`)
  const other = columns.find((column) => !isOf(text, column))
  if (other) throw refusal(`"${other}" is not a text column. Leave it out`)

  await indexing(db).dropIndex(db, index.table)
  await indexing(db).createIndex(db, index)
}

/** In a migration, drops a table's search index if it has one. Do this before you drop an indexed column. */
export function dropSearchIndex(db: AnyDatabase, table: string): Promise<void> {
  return indexing(db).dropIndex(db, storedName(db, table))
}
