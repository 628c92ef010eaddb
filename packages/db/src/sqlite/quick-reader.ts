import type Sqlite from 'better-sqlite3'
import { followCallers } from 'firesteel/internal'
import type { QueryResult } from 'kysely'
import { sizeOf } from '../sharing/size-of.ts'
import { schemaOf } from '../sql/expression-types.ts'
import type { LargeIntegers } from '../sql/integers.ts'
import type { Schema } from '../sql/scope.ts'
import { SqliteCatalog } from './catalog.ts'
import { SqliteCompiler, type SqliteQuery } from './compiler.ts'
import { Decoder } from './decoder.ts'
import { addFunctions } from './functions.ts'
import type { RemoteSession } from './remote-session.ts'
import { StatementCache } from './statement-cache.ts'
import { layoutOf } from './thread/session.ts'
import { isStoppable, TICK } from './ticks.ts'
import { translateError } from './translate-error.ts'

/** Milliseconds after which a read is given up here, and begun again on a thread. */
const DEADLINE = 4

const overdue = new Error('The read has passed its deadline.')

type Statement = Sqlite.Statement<unknown[], unknown[]>

interface Plan {
  readonly onlyReads: boolean
  /** A form of it that keeps to the deadline, if it has one. */
  readonly statement: Statement | undefined
  readonly decoder: Decoder
  /** Whether it gives integers as bigints. That is slower, so a read waits until it has met a large one. */
  isExact: boolean
  /** Whether it was slow the last time. */
  isSlow: boolean
}

export interface ReaderSettings {
  cacheSize: number
  largeIntegers: LargeIntegers
  largestResult: number | undefined
}

function mayBeRounded(rows: unknown[][]): boolean {
  for (const values of rows) {
    for (const value of values)
      if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return true
  }
  return false
}

/** The main thread's own connection. It answers the reads that are quick, and knows the schema. */
export class QuickReader {
  readonly handle: Sqlite.Database
  readonly catalog: SqliteCatalog
  readonly schema: Schema = schemaOf('sqlite', (table, schema) => this.catalog.columns(table, schema))
  /** Counts the times that the schema may have changed. */
  generation = 0
  /** The writer, while it has tables that no other connection sees. The schema is then read from it. */
  ahead: RemoteSession | undefined
  readonly #largeIntegers: LargeIntegers
  readonly #largestResult: number | undefined
  readonly #plans: StatementCache<Plan>
  readonly #decoders: StatementCache<Decoder>
  readonly #compiler: SqliteCompiler
  readonly #schemaVersion: Sqlite.Statement
  #seenVersion: unknown
  #checkedAt = 0
  #deadline = 0

  constructor(handle: Sqlite.Database, { cacheSize, largeIntegers, largestResult }: ReaderSettings) {
    this.handle = handle
    this.catalog = new SqliteCatalog(
      (sql, values) => this.ahead?.callNow('all', sql, values) ?? handle.prepare(sql).all(values),
    )
    this.#largeIntegers = largeIntegers
    this.#largestResult = largestResult
    this.#plans = new StatementCache(cacheSize)
    this.#decoders = new StatementCache(cacheSize)
    this.#compiler = new SqliteCompiler(this)
    this.#schemaVersion = handle.prepare('pragma schema_version').pluck()
    addFunctions(handle)
    handle.function(TICK, (_row) => {
      if (performance.now() > this.#deadline) throw overdue
      return 1
    })
  }

  /** Call when the schema may have changed: a cached decoder would give values the wrong names. */
  forgetSchema(): void {
    this.generation++
    this.#plans.clear()
    this.#decoders.clear()
    this.catalog.forget()
    this.#checkedAt = 0
  }

  /** Another process may have migrated. Asking once a millisecond costs a busy server next to nothing. */
  noticeOtherProcesses(): void {
    const time = Date.now()
    if (time === this.#checkedAt || !this.handle.open) return
    const version = this.#schemaVersion.get()
    if (version !== this.#seenVersion) {
      this.forgetSchema()
      // SQLite reads a changed schema only when a statement runs.
      this.handle.exec('select 1 from sqlite_schema limit 1')
    }
    this.#seenVersion = version
    this.#checkedAt = time
  }

  /** The result, or who must run the query instead. */
  read<Row>(query: SqliteQuery, parameters: unknown[]): QueryResult<Row> | 'thread' | 'writer' {
    let plan: Plan | undefined
    try {
      this.noticeOtherProcesses()
      plan = this.#plans.get(query.sql) ?? this.#plans.keep(query.sql, this.#plan(query, parameters))
      if (!plan.onlyReads) return 'writer'
      if (query.fault) throw query.fault
      const { statement } = plan
      if (!statement || plan.isSlow) return 'thread'
      this.#deadline = performance.now() + DEADLINE
      let found = statement.all(parameters)
      if (!plan.isExact && mayBeRounded(found)) {
        plan.isExact = true
        found = statement.safeIntegers().all(parameters)
      }
      // The default limit is more than can be read before the deadline.
      if (this.#largestResult && sizeOf(found) > this.#largestResult) return 'thread'
      return { rows: plan.decoder.rowsOf(found, query) }
    } catch (error) {
      // This connection cannot prepare a query on a table that only the writer has, such as a temporary one.
      if (/^no such table/.test((error as Error).message)) return 'writer'
      if (error !== overdue || !plan) throw translateError(error)
      plan.isSlow = true
      followCallers()
      return 'thread'
    }
  }

  /** Hears how many milliseconds a read took on a thread. */
  learn(sql: string, took: number): void {
    const plan = this.#plans.get(sql)
    if (plan) plan.isSlow = took > DEADLINE / 2
  }

  /** For what a statement gave on a thread. */
  decoderOf(sql: string, layout: string): Decoder {
    const known = this.#decoders.get(sql)
    if (known?.layout === layout) return known
    return this.#decoders.keep(sql, new Decoder(layout, this.schema, this.#largeIntegers))
  }

  #plan(query: SqliteQuery, parameters: unknown[]): Plan {
    const written = this.handle.prepare<unknown[], unknown[]>(query.sql)
    const onlyReads = written.reader && written.readonly
    return {
      onlyReads,
      statement: onlyReads && !query.fault ? this.#stoppable(written, query, parameters)?.raw() : undefined,
      decoder: new Decoder(layoutOf(written), this.schema, this.#largeIntegers),
      isExact: false,
      isSlow: false,
    }
  }

  #stoppable(written: Statement, query: SqliteQuery, parameters: unknown[]): Statement | undefined {
    try {
      if (/^\s*explain\b/i.test(query.sql) || isStoppable(this.handle, query.sql, parameters)) return written
      const ticking = this.#compiler.withTicks(query)
      return ticking && isStoppable(this.handle, ticking, parameters)
        ? this.handle.prepare(ticking)
        : undefined
    } catch {
      // A tick can name a column that is not there, as where a `with` hides a table. The thread reports any real fault.
      return undefined
    }
  }
}
