import type { CompiledQuery } from 'kysely'

/** Whether a statement is a read, as far as its text tells. A function that it calls may still write. */
export function onlyReads({ query, sql }: CompiledQuery): boolean {
  if (query.kind === 'SelectQueryNode' && !query.with) return true
  const start = /^(?:[\s(]|--.*\n|\/\*[^*]*\*\/)*(select|values|table|with)\b/i.exec(sql.slice(0, 1000))?.[1]
  if (start === undefined) return false
  return start.toLowerCase() !== 'with' || !/\b(?:insert|update|delete|merge|replace\s+into)\b/i.test(sql)
}
