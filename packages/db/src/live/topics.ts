// A watch depends on topics, and a change names every topic that it may touch.

/** What SQL that cannot be looked into depends on. */
export const ANY_TABLE = '*'

export const isScope = (value: unknown): boolean => ['string', 'number', 'bigint'].includes(typeof value)

/** One spelling for all that an engine may take as equal. Two scopes that share one only cause a needless run. */
function plain(scope: unknown): string {
  const text = String(scope)
    .toLowerCase()
    .replace(/[\s{}-]/g, '')
  return Number.isNaN(Number(text)) ? text : String(Number(text))
}

/** The topics of a read of some scopes of a table, or else of all of it. */
export function topicsOfRead(table: string, scopes?: readonly unknown[]): string[] {
  const name = table.toLowerCase()
  return scopes ? [`${name}\n`, ...scopes.map((scope) => `${name}\n=${plain(scope)}`)] : [name]
}

/** The topics of a change to one scope of a table or, with null, to any. */
export function topicsOfChange(table: string, scope: unknown): string[] {
  const name = table.toLowerCase()
  return [ANY_TABLE, name, scope === null ? `${name}\n` : `${name}\n=${plain(scope)}`]
}
