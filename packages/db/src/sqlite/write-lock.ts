import type Sqlite from 'better-sqlite3'

/** The statements that take and give up SQLite's write lock, prepared once. */
export class WriteLock {
  readonly #handle: Sqlite.Database
  readonly #timeout: number
  readonly #statements: Record<'begin' | 'commit' | 'save' | 'release' | 'undo' | 'risks', Sqlite.Statement>
  #foreignKeysOff = false

  constructor(handle: Sqlite.Database, timeout: number) {
    this.#handle = handle
    this.#timeout = timeout
    this.#statements = {
      // IMMEDIATE, because a transaction that reads first could not otherwise be sure of its later write.
      begin: handle.prepare('begin immediate'),
      commit: handle.prepare('commit'),
      save: handle.prepare('savepoint firesteel_turn'),
      release: handle.prepare('release firesteel_turn'),
      undo: handle.prepare('rollback to firesteel_turn'),
      risks: handle.prepare(
        `select 1 from sqlite_schema where sql like '%deferred%' or sql like '%rollback%'`,
      ),
    }
  }

  /** Throws SQLITE_BUSY at once if another process has the lock: SQLite's own waiting would stop the event loop. */
  acquire(foreignKeysOff: boolean): void {
    this.#foreignKeysOff = foreignKeysOff
    if (foreignKeysOff) this.#handle.exec('pragma foreign_keys = off')
    this.#handle.exec('pragma busy_timeout = 0')
    try {
      this.#statements.begin.run()
    } finally {
      this.#handle.exec(`pragma busy_timeout = ${this.#timeout}`)
    }
  }

  commit(): void {
    if (this.#handle.inTransaction) this.#statements.commit.run()
    this.#restoreForeignKeys()
  }

  rollback(): void {
    if (this.#handle.inTransaction) this.#handle.exec('rollback')
    this.#restoreForeignKeys()
  }

  openSavepoint(): void {
    this.#statements.save.run()
  }

  closeSavepoint(keep: boolean): void {
    if (!keep) this.#statements.undo.run()
    this.#statements.release.run()
  }

  /** False if the schema may let one transaction undo a whole commit, by a deferred key or ON CONFLICT ROLLBACK. */
  failuresStayLocal(): boolean {
    return this.#statements.risks.get() === undefined
  }

  #restoreForeignKeys(): void {
    if (this.#foreignKeysOff) this.#handle.exec('pragma foreign_keys = on')
    this.#foreignKeysOff = false
  }
}
