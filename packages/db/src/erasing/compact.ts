import { setTimeout as sleep } from 'node:timers/promises'
import { type AnyDatabase, engineOf } from '../engine.ts'
import { type Indexer, indexerOf } from '../search/indexer.ts'
import { SqliteEngine } from '../sqlite/engine.ts'
import { mergeTextIndexes } from './merge-text-indexes.ts'
import { vacuum } from './vacuum.ts'

/** Writes wait while the file is rebuilt, so the next time comes only after a rest this many times as long. */
const rest = 10

/** One compaction at a time for a file. All who ask meanwhile share the next. */
class Compactor {
  readonly #engine: SqliteEngine
  readonly #indexer: Indexer | undefined
  readonly #closing = new AbortController()
  #last: Promise<unknown> = Promise.resolve()
  #next: Promise<void> | undefined
  #restsUntil = 0

  constructor(engine: SqliteEngine, indexer: Indexer | undefined) {
    this.#indexer = indexer
    this.#engine = engine
    engine.dependants.add(async () => {
      this.#closing.abort(new Error('The database was closed before it was compacted.'))
      await this.#last
    })
  }

  ask(): Promise<void> {
    this.#next ??= this.#last.then(() => this.#run())
    this.#last = this.#next.catch(() => {})
    return this.#next
  }

  async #run(): Promise<void> {
    const { signal } = this.#closing
    await sleep(Math.max(0, this.#restsUntil - performance.now()), undefined, { signal })
    this.#next = undefined
    try {
      await this.#indexer?.catchUp()
      await mergeTextIndexes(this.#engine, signal)
      const took = await vacuum(this.#engine)
      this.#restsUntil = performance.now() + rest * took
    } finally {
      await this.#engine.emptyLog()
    }
  }
}

const compactors = new WeakMap<SqliteEngine, Compactor>()

/**
 * Clears what has been deleted out of SQLite's search indexes and its write-ahead log. With up to 128 MiB of
 * data it also rebuilds the file, which removes the last stray copies; reads go on meanwhile, and writes wait.
 * On PostgreSQL it does nothing: the server's own vacuum frees such rows.
 */
export async function compact(db: AnyDatabase): Promise<void> {
  if (db.isTransaction) throw new Error('compact() cannot run in a transaction. Give it the database itself.')
  const engine = engineOf(db)
  if (!(engine instanceof SqliteEngine)) return
  const compactor = compactors.get(engine) ?? new Compactor(engine, indexerOf(db))
  compactors.set(engine, compactor)
  await compactor.ask()
}
