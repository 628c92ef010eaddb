import { AsyncResource } from 'node:async_hooks'
import { type AnyDatabase, type Engine, engineOf } from '../engine.ts'
import { explain, isBusyFault } from '../faults.ts'
import { indexPending, storedIndexes } from './sqlite-pending.ts'

/** Milliseconds from a write until it is indexed, so that many share a commit. Searches find it meanwhile. */
const delay = 250

/** Keeps the search indexes of a SQLite database up to date. */
export class Indexer {
  readonly #db: AnyDatabase
  readonly #closing = new AbortController()
  /** Its statements belong to no request, trace or watch, though one may have woken it. */
  readonly #scope = new AsyncResource('FiresteelIndexer')
  #last: Promise<unknown> = Promise.resolve()
  #timer: NodeJS.Timeout | undefined
  #failures = 0

  constructor(db: AnyDatabase) {
    this.#db = db
  }

  readonly wake = (): void => {
    if (this.#timer || this.#closing.signal.aborted) return
    this.#timer = this.#scope.runInAsyncScope(() => setTimeout(() => void this.#run(), delay).unref())
  }

  /** Resolves once all that was written before the call is indexed. */
  catchUp(): Promise<void> {
    const pass = this.#last.then(async () => {
      const { signal } = this.#closing
      signal.throwIfAborted()
      for (const index of await storedIndexes(this.#db)) await indexPending(this.#db, index, signal)
    })
    this.#last = pass.catch(() => {})
    return pass
  }

  async stop(): Promise<void> {
    this.#closing.abort(new Error('The database was closed before its search indexes were up to date.'))
    clearTimeout(this.#timer)
    await this.#last
  }

  async #run(): Promise<void> {
    await this.#last
    this.#timer = undefined
    try {
      await this.catchUp()
      this.#failures = 0
    } catch (error) {
      // One failure may be no more than a migration that dropped the index under it.
      if (this.#closing.signal.aborted || isBusyFault(error) || ++this.#failures !== 2) return
      engineOf(this.#db).log.warn(
        `Searches will slow down, as their indexes cannot be updated. The next write or search tries again: ${explain(error)}`,
      )
    }
  }
}

const indexers = new WeakMap<Engine, Indexer>()

/** PostgreSQL has none: it updates an index with each write. */
export const indexerOf = (db: AnyDatabase): Indexer | undefined => indexers.get(engineOf(db))

export function startIndexer(db: AnyDatabase): void {
  const [engine, indexer] = [engineOf(db), new Indexer(db)]
  indexers.set(engine, indexer)
  engine.writeListeners.add(indexer.wake)
  engine.dependants.add(() => indexer.stop())
}
