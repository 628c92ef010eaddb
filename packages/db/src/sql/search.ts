import { errors } from 'firesteel'
import { type Expression, type SqlBool, sql } from 'kysely'
import { postgresContains } from '../search/postgres-contains.ts'
import { sqliteContains } from '../search/sqlite-condition.ts'
import { perEngine } from './per-engine.ts'

const longestSearch = 1000

/**
 * Whether a text column contains `text`, in any letter case and Unicode form. No character is a wildcard.
 *
 * `query.where((eb) => contains(eb.ref('title'), search))`
 */
export function contains(column: Expression<string | null>, text: string): Expression<SqlBool> {
  if (text.length > longestSearch) {
    throw errors.badRequest(`A search may have at most ${longestSearch} characters`, {
      code: 'SEARCH_TOO_LONG',
    })
  }
  return perEngine({ sqlite: sqliteContains(column, text), postgres: postgresContains(column, text) })
}

/**
 * Whether a JSON column that holds an array has `item` in it.
 *
 * `query.where((eb) => hasItem(eb.ref('tags'), tag))`
 */
export function hasItem<Item extends string | number>(
  column: Expression<readonly Item[] | null>,
  item: Item,
): Expression<SqlBool> {
  // The inner select keeps json_each's own column names (key, value, path…) from hiding the user's.
  return perEngine({
    sqlite: sql`/*tableless*/exists (select 1 from (select ${column} as list) as source, json_each(source.list) as item where item.atom = ${item})`,
    postgres: sql`(${column}::jsonb @> ${JSON.stringify([item])}::jsonb)`,
  })
}
