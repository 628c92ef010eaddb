import type Sqlite from 'better-sqlite3'
import type { NewRoomEvent, RoomKey } from 'firesteel'
import { type Appended, appendEvents } from '../../rooms/sqlite-append.ts'
import { sizeOf } from '../../sharing/size-of.ts'
import { addFunctions } from '../functions.ts'
import { StatementCache } from '../statement-cache.ts'
import { WriteLock } from './write-lock.ts'

/** A result crosses to the main thread in parts of about this size, each of which it takes in quickly. */
const BATCH_BYTES = 256 * 1024

export interface SessionSettings {
  file: string
  timeout: number
  readonly: boolean
  cacheSize: number
}

/** Rows of a result, as SQLite gives them. */
export interface Batch {
  rows: unknown[][]
  bytes: number
  /** The names and declared types of its columns, as JSON. Empty for a statement that gives no rows. */
  layout: string
  /** For a statement that writes: how many rows it changed. */
  changes: number | undefined
  /** What to ask `more` with, if there may be more. */
  cursor: number | undefined
}

interface Prepared {
  readonly statement: Sqlite.Statement<unknown[], unknown[]>
  readonly layout: string
}

type Cursor = Pick<Batch, 'layout' | 'changes'> & { rows: Iterator<unknown[]>; most: number }

export function layoutOf(statement: Sqlite.Statement<unknown[], unknown[]>): string {
  return statement.reader ? JSON.stringify(statement.columns().map(({ name, type }) => ({ name, type }))) : ''
}

/** One SQLite connection on a thread of its own. The main thread calls its methods through a `RemoteSession`. */
export class Session extends WriteLock {
  readonly #statements: StatementCache<Prepared>
  readonly #cursors = new Map<number, Cursor>()
  readonly #atomically: Sqlite.Transaction<(work: () => unknown) => unknown>
  #schemaVersion: Sqlite.Statement | undefined
  #seenVersion: unknown
  #cursorCount = 0

  constructor(Database: typeof Sqlite, { file, timeout, readonly, cacheSize }: SessionSettings) {
    super(new Database(file, { timeout, readonly }), timeout)
    addFunctions(this.handle)
    this.#statements = new StatementCache(cacheSize)
    this.#atomically = this.handle.transaction((work) => work())
  }

  exec(sql: string): void {
    this.handle.exec(sql)
  }

  /** All rows of a statement of our own, as objects. */
  all(sql: string, parameters: unknown[]): unknown[] {
    return this.handle.prepare(sql).all(parameters)
  }

  /** Starts a statement, and gives at most `most` of its rows at a time. */
  run(sql: string, parameters: unknown[], most: number): Batch {
    const { statement, layout } = this.#prepare(sql)
    if (!layout)
      return { rows: [], bytes: 0, layout, changes: statement.run(parameters).changes, cursor: undefined }
    // A write is finished at once, since its constraints are checked only at its end.
    const written = statement.readonly ? undefined : statement.all(parameters)
    const rows = written?.values() ?? statement.iterate(parameters)
    this.#cursors.set(++this.#cursorCount, { rows, layout, changes: written?.length, most })
    return this.more(this.#cursorCount)
  }

  more(cursor: number): Batch {
    const open = this.#cursors.get(cursor)
    if (!open) throw new Error('The result was read after its transaction had ended.')
    this.#cursors.delete(cursor)
    const batch: Batch = { rows: [], bytes: 0, layout: open.layout, changes: open.changes, cursor: undefined }
    while (batch.bytes < BATCH_BYTES && batch.rows.length < open.most) {
      const { done, value } = open.rows.next()
      if (done) return batch
      batch.rows.push(value)
      batch.bytes += sizeOf(value)
    }
    this.#cursors.set(cursor, open)
    return { ...batch, cursor }
  }

  stop(cursor: number): void {
    this.#cursors.get(cursor)?.rows.return?.()
    this.#cursors.delete(cursor)
  }

  /** Undoes all of them if one fails: by a savepoint within a transaction, or else by one of its own. */
  runTogether(steps: readonly { sql: string; parameters: readonly unknown[] }[]): void {
    this.#atomically.immediate(() => {
      for (const { sql, parameters } of steps) this.handle.prepare(sql).run(parameters)
    })
  }

  /** Several statements for each event, which would cost too much if each crossed between the threads. */
  appendEvents(room: RoomKey, events: readonly NewRoomEvent[], storedAt: number): Appended[] {
    const append = (): Appended[] =>
      appendEvents((sql) => this.#prepare(sql).statement, room, events, storedAt)
    return this.#atomically.immediate(append) as Appended[]
  }

  /** A pragma has its effect when it is prepared, and a temporary table changes no schema version. */
  forgetStatements(): void {
    this.#statements.clear()
  }

  override closeSavepoint(keep: boolean): void {
    this.#stopAll()
    super.closeSavepoint(keep)
  }

  close(): void {
    this.#stopAll()
    this.handle.close()
  }

  #stopAll(): void {
    for (const cursor of this.#cursors.keys()) this.stop(cursor)
  }

  #prepare(sql: string): Prepared {
    this.#schemaVersion ??= this.handle.prepare('pragma schema_version').pluck()
    const version = this.#schemaVersion.get()
    if (version !== this.#seenVersion) this.#reloadSchema()
    this.#seenVersion = version
    const cached = this.#statements.get(sql)
    // One that is being stepped through can serve nobody else.
    if (cached && !cached.statement.busy) return cached
    const statement = this.handle.prepare<unknown[], unknown[]>(sql)
    if (statement.reader) statement.raw().safeIntegers()
    return this.#statements.keep(sql, { statement, layout: layoutOf(statement) })
  }

  /** SQLite reads a changed schema only when a statement runs, and until then would prepare by the old one. */
  #reloadSchema(): void {
    this.forgetStatements()
    this.handle.prepare('select 1 from sqlite_schema limit 1').get()
  }
}
