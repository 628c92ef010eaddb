import { type CompiledQuery, type QueryResult, sql } from 'kysely'
import { type AnyDatabase, internal } from '../engine.ts'
import type { Loose } from '../relations/references.ts'
import type { LiveCatalog } from './live-tables.ts'
import type { LateRead } from './reads-of.ts'
import type { SharedResults } from './shared-results.ts'
import { isScope, topicsOfRead } from './topics.ts'

// Of one table in one run. A watch holds a topic for each scope, so with more it depends on the table.
const mostScopes = 200
const mostKeys = 1000

/** The reads of one run whose scopes are learnt from the data. One whose scopes stay unknown is of its whole table. */
export class LateScopes {
  readonly #db: AnyDatabase
  readonly #catalog: LiveCatalog
  readonly #shared: SharedResults
  readonly #reads: LateRead[] = []
  /** The reads of each statement that has been noted and has not yet begun. */
  readonly #noted = new Map<CompiledQuery, LateRead[]>()

  constructor(db: AnyDatabase, catalog: LiveCatalog, shared: SharedResults) {
    this.#db = db
    this.#catalog = catalog
    this.#shared = shared
  }

  get tables(): string[] {
    return [...new Set(this.#reads.map(({ table }) => table))]
  }

  add(query: CompiledQuery, reads: LateRead[]): void {
    if (reads.length === 0) return
    this.#reads.push(...reads)
    this.#noted.set(query, reads)
  }

  /** Takes the values that a statement's reads wait for out of its result, before a handler can change it. */
  learn<Row>(query: CompiledQuery, result: Promise<QueryResult<Row>>): Promise<QueryResult<Row>> {
    const reads = this.#noted.get(query)
    if (!reads) return result
    this.#noted.delete(query)
    return result.then((got) => {
      for (const read of reads) {
        const { values } = read
        if (!Array.isArray(values)) read.values = got.rows.map((row) => (row as Loose[string])[values.output])
      }
      return got
    })
  }

  /** With `mayShare`, it may be told what another run has looked up since the last change that was heard. */
  async topics(mayShare: boolean): Promise<string[]> {
    const topics: string[] = []
    for (const table of this.tables) {
      const scopes = await this.#scopesOf(table, mayShare)
      topics.push(...topicsOfRead(table, scopes && scopes.size <= mostScopes ? [...scopes] : undefined))
    }
    return topics
  }

  async #scopesOf(table: string, mayShare: boolean): Promise<Set<unknown> | undefined> {
    const found = { scope: new Set<unknown>(), key: new Set<unknown>() }
    for (const { by, values } of this.#reads.filter((read) => read.table === table)) {
      if (!Array.isArray(values)) return undefined
      // Null equals nothing.
      for (const value of values) if (value !== null) found[by].add(value)
    }
    const owners = await this.#ownersOf(table, [...found.key], mayShare).catch(() => undefined)
    const scopes = owners && new Set([...found.scope, ...owners])
    return scopes && [...scopes].every(isScope) ? scopes : undefined
  }

  /**
   * The scopes of the rows with these keys. A row may have moved since it was read, but a move is logged for both
   * scopes, and heard after the run began. A row that is not there could appear in any scope.
   */
  async #ownersOf(table: string, keys: unknown[], mayShare: boolean): Promise<unknown[] | undefined> {
    if (keys.length === 0) return []
    const key = this.#catalog.keys.get(table)
    if (!key || keys.length > mostKeys || !keys.every(Number.isSafeInteger)) return undefined
    const db = internal<Loose>(this.#db)
    const query = db
      .selectFrom(sql.id(key.table).as('found'))
      .select(sql.id(this.#catalog.scopes.get(table) as string).as('scope'))
      .where(sql.id(key.column), 'in', keys)
      .compile()
    const execute = () => db.executeQuery(query)
    const { rows } = await (mayShare ? this.#shared.get(query, execute).result : execute())
    // The log has a scope that is null as empty text.
    return rows.length === keys.length ? rows.map(({ scope }) => scope ?? '') : undefined
  }
}
