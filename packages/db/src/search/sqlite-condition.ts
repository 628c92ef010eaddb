import { type Expression, sql } from 'kysely'
import { fold, splitLastAccents } from './fold.ts'
import { longestHead } from './sqlite-contains.ts'

/** Rows of plain ASCII, which have as many bytes as characters, are mostly spared the call into JavaScript. */
export function sqliteContains(column: Expression<unknown>, text: string): Expression<unknown> {
  const folded = fold(text)
  const holds = sql`firesteel_contains(${column}, ${sql.join(splitLastAccents(folded))})`
  const head = `%${folded.slice(0, longestHead).replace(/[\\%_]/g, '\\$&')}%`
  const hasHead = sql`${column} like ${head} escape '\\'`
  // Where its value is wanted, an AND works out both of its sides.
  const hasAll = folded.length > longestHead ? sql`case when ${hasHead} then ${holds} else 0 end` : hasHead
  const inAscii = /^[\0-\x7f]*$/.test(folded) ? hasAll : sql`0`
  return sql`(case when length(${column}) = octet_length(${column}) then ${inAscii} else ${holds} end)`
}
