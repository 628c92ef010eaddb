import { errors } from 'firesteel'
import { type Expression, type SqlBool, sql } from 'kysely'
import { perEngine } from './per-engine.ts'

const longestSearch = 1000

/** `[éÉ]` for a letter with cases; any other character as `literal` writes it. */
function anyCase(text: string, literal: (character: string) => string): string {
  return Array.from(text, (character) => {
    const upper = character.toUpperCase()
    const forms = new Set([character, upper, character.toLowerCase(), upper.toLowerCase()])
    if (upper === 'Σ') forms.add('ς')
    const single = [...forms].filter((form) => [...form].length === 1)
    return single.length > 1 ? `[${single.join('')}]` : literal(character)
  }).join('')
}

/**
 * Whether a text column contains `text`, in any letter case. Every character of `text` stands for itself.
 *
 * `query.where((eb) => contains(eb.ref('title'), search))`
 */
export function contains(column: Expression<string | null>, text: string): Expression<SqlBool> {
  if (text.length > longestSearch) {
    throw errors.badRequest(`A search may have at most ${longestSearch} characters`, {
      code: 'SEARCH_TOO_LONG',
    })
  }
  if (/^[ -~]*$/.test(text)) {
    const pattern = `%${text.replace(/[\\%_]/g, '\\$&')}%`
    return perEngine({
      sqlite: sql`(${column} like ${pattern} escape '\\')`,
      postgres: sql`(${column} ilike ${pattern})`,
    })
  }
  // LIKE knows only ASCII's cases on SQLite, and on PostgreSQL only those of the server's locale.
  const glob = `*${anyCase(text, (character) => character.replace(/[*?[]/, '[$&]'))}*`
  const regex = anyCase(text, (character) => character.replace(/[\\^$.*+?()[\]{}|]/, '\\$&'))
  return perEngine({ sqlite: sql`(${column} glob ${glob})`, postgres: sql`(${column} ~ ${regex})` })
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
    sqlite: sql`exists (select 1 from (select ${column} as list) as source, json_each(source.list) as item where item.atom = ${item})`,
    postgres: sql`(${column}::jsonb @> ${JSON.stringify([item])}::jsonb)`,
  })
}
