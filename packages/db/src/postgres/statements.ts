import type { CompiledQuery, QueryResult } from 'kysely'
import type Pg from 'pg'
import type { LargeIntegers } from '../sql/integers.ts'
import { encodeParameter } from '../sql/parameters.ts'
import { PostgresCatalog, type Run } from './catalog.ts'
import { type PostgresQuery, recompile } from './compiler.ts'
import { counterUpdates, writesOf } from './counters.ts'
import { leavingText, needsCatalog, readersOf } from './results.ts'

export interface Shared {
  readonly catalog: PostgresCatalog
  readonly largeIntegers: LargeIntegers
}

const changes = new Set(['INSERT', 'UPDATE', 'DELETE', 'MERGE'])
const keepsSchema = new Set([
  ...changes,
  'SELECT',
  'SAVEPOINT',
  'RELEASE',
  'EXPLAIN',
  'SET',
  'SHOW',
  'LOCK',
  'NOTIFY',
])
const unknown = (): undefined => undefined

/** Runs Kysely's queries on one connection, and does around them what makes their effects and values SQLite's too. */
export class Statements {
  readonly #run: Run
  readonly #shared: Shared
  readonly #types: Pg.CustomTypesConfig
  /** Others must not see the schema of a transaction that has changed it. */
  #own: PostgresCatalog | undefined

  constructor(run: Run, shared: Shared, types: Pg.CustomTypesConfig) {
    this.#run = run
    this.#shared = shared
    this.#types = leavingText(types)
  }

  get #catalog(): PostgresCatalog {
    return this.#own ?? this.#shared.catalog
  }

  /** `runItself` sends the query's own statement. Those around it must not be cancelled. */
  async execute<Row>(
    query: PostgresQuery,
    inTransaction: boolean,
    runItself: Run,
  ): Promise<QueryResult<Row>> {
    const values = query.parameters.map(encodeParameter)
    const sql = query.usesCatalog ? await this.sqlOf(query) : query.sql
    const writes = writesOf(query)
    const counters =
      writes.length > 0
        ? await this.#catalog.with(this.#run, (find) => counterUpdates(writes, find))
        : undefined
    for (const update of counters?.before ?? []) await this.#run(update)
    const result = await runItself(sql, values, this.#types)
    const { command, rowCount } = result
    if (rowCount !== 0) for (const update of counters?.after ?? []) await this.#run(update)
    if (!keepsSchema.has(command) || query.query.kind === 'CreateTableNode') {
      if (inTransaction) this.#own = new PostgresCatalog()
      else this.#shared.catalog.forget()
    }
    const rows = await this.#rowsOf<Row>(result, query)
    return changes.has(command) ? { rows, numAffectedRows: BigInt(rowCount ?? 0) } : { rows }
  }

  async sqlOf(query: PostgresQuery): Promise<string> {
    return query.usesCatalog ? this.#catalog.with(this.#run, (find) => recompile(query, find)) : query.sql
  }

  /** Reads from a cursor that was declared for `query`. */
  async fetch<Row>(text: string, query: CompiledQuery): Promise<Row[]> {
    return this.#rowsOf(await this.#run(text, undefined, this.#types), query)
  }

  transactionEnded(): void {
    if (this.#own) this.#shared.catalog.forget()
    this.#own = undefined
  }

  async #rowsOf<Row>({ rows = [], fields }: Pg.QueryResult, { query }: CompiledQuery): Promise<Row[]> {
    if (rows.length === 0) return rows
    const large = this.#shared.largeIntegers
    const readers = fields.some(needsCatalog)
      ? await this.#catalog.with(this.#run, (find) => readersOf(fields, query, find, large))
      : readersOf(fields, query, unknown, large)
    for (const [name, read] of readers) {
      for (const row of rows) if (row[name] !== null) row[name] = read(row[name])
    }
    return rows
  }
}
