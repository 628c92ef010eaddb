import type Sqlite from 'better-sqlite3'

/** Takes and gives up a connection's hold on SQLite's write lock. */
export class WriteLock {
  readonly handle: Sqlite.Database
  readonly #timeout: number
  readonly #statements = new Map<string, Sqlite.Statement>()
  #foreignKeysOff = false

  constructor(handle: Sqlite.Database, timeout: number) {
    this.handle = handle
    this.#timeout = timeout
  }

  /** Throws SQLITE_BUSY at once if another process has the lock, so that each write keeps its own deadline. */
  acquire(foreignKeysOff: boolean): void {
    this.#foreignKeysOff = foreignKeysOff
    if (foreignKeysOff) this.handle.exec('pragma foreign_keys = off')
    // IMMEDIATE, because a transaction that reads first could not otherwise be sure of its later write.
    this.#withoutWaiting(() => this.#statement('begin immediate').run())
  }

  commit(): void {
    if (this.handle.inTransaction) this.#statement('commit').run()
    this.#restoreForeignKeys()
  }

  rollback(): void {
    if (this.handle.inTransaction) this.handle.exec('rollback')
    this.#restoreForeignKeys()
  }

  openSavepoint(): void {
    this.#statement('savepoint firesteel_turn').run()
  }

  /** If that fails, there is no telling the turn's work from the rest, so all of it is undone. */
  closeSavepoint(keep: boolean): void {
    try {
      if (!keep) this.#statement('rollback to firesteel_turn').run()
      this.#statement('release firesteel_turn').run()
    } catch (error) {
      this.rollback()
      throw error
    }
  }

  /** False if the schema may let one transaction undo a whole commit, by a deferred key or ON CONFLICT ROLLBACK. */
  failuresStayLocal(): boolean {
    const risks = `select 1 from sqlite_schema where sql like '%deferred%' or sql like '%rollback%'`
    return this.#statement(risks).get() === undefined
  }

  /** Moves the log into the file and empties it. False if a reader still uses it. */
  emptyLog(): boolean {
    return this.#withoutWaiting(() => !this.handle.pragma('wal_checkpoint(truncate)', { simple: true }))
  }

  #withoutWaiting<Result>(work: () => Result): Result {
    this.handle.exec('pragma busy_timeout = 0')
    try {
      return work()
    } finally {
      this.handle.exec(`pragma busy_timeout = ${this.#timeout}`)
    }
  }

  #statement(sql: string): Sqlite.Statement {
    const statement = this.#statements.get(sql) ?? this.handle.prepare(sql)
    this.#statements.set(sql, statement)
    return statement
  }

  #restoreForeignKeys(): void {
    if (this.#foreignKeysOff) this.handle.exec('pragma foreign_keys = on')
    this.#foreignKeysOff = false
  }
}
