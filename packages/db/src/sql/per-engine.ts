import { type Expression, type OperationNode, type RawBuilder, type RawNode, sql } from 'kysely'
import type { EngineName } from '../engine.ts'

/** SQL with one spelling for each engine. The choice is made when the query is compiled. */
export function perEngine<Value = unknown>(
  spellings: Record<EngineName, Expression<unknown>>,
): RawBuilder<Value> {
  return sql<Value>`/*sqlite*/${spellings.sqlite}/*postgres*/${spellings.postgres}`
}

/** The current time in milliseconds' precision, for `defaultTo(now)` and for queries. */
export const now: RawBuilder<Date> = perEngine({
  sqlite: sql`(strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))`,
  postgres: sql`date_trunc('milliseconds', statement_timestamp())`,
})

/** Milliseconds since 1970 by the database's clock, which every instance shares. */
export const clock: RawBuilder<number> = perEngine({
  sqlite: sql`cast(unixepoch('subsec') * 1000 as integer)`,
  postgres: sql`floor(extract(epoch from statement_timestamp()) * 1000)::bigint`,
})

export const nowNode = now.toOperationNode()

/** The node to compile in place of `node`, if it has one for this engine. */
export function spellingOf(node: RawNode, engine: EngineName): OperationNode | undefined {
  const first = node.sqlFragments[0] ?? ''
  if (first === '/*sqlite*/') return node.parameters[engine === 'sqlite' ? 0 : 1]
  // The usual ways to write it would fail on SQLite, or store another format there.
  const bare = node.parameters.length === 0 && first.length < 20
  return bare && /^(?:now\(\)|current_timestamp)$/i.test(first) ? nowNode : undefined
}
