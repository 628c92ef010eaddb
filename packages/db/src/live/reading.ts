import { AsyncLocalStorage } from 'node:async_hooks'
import type { CompiledQuery, QueryResult } from 'kysely'
import type { AnyDatabase, Engine } from '../engine.ts'
import { storedName } from '../migrations/catalog.ts'
import type { LateScopes } from './late-scopes.ts'
import type { LiveCatalog } from './live-tables.ts'
import { readsOf } from './reads-of.ts'
import type { SharedResults } from './shared-results.ts'
import { topicsOfRead } from './topics.ts'

const storage = new AsyncLocalStorage<Reading | undefined>()
let underWay = 0

/** The reads of one run of a watched route. */
export class Reading {
  readonly topics = new Set<string>()
  readonly unfollowed = new Set<string>()
  readonly #engine: Engine
  readonly #catalog: LiveCatalog
  readonly #shared: SharedResults
  readonly #late: LateScopes
  readonly #mayShare: () => boolean
  /** Whether it has been given rows that another run read. */
  hasBorrowed = false
  /** Whether a change has come since. Those rows might then be older than an access check of its own, or the reverse. */
  isOutdated = false
  #isOver = false

  constructor(
    engine: Engine,
    catalog: LiveCatalog,
    shared: SharedResults,
    late: LateScopes,
    mayShare: () => boolean,
  ) {
    this.#engine = engine
    this.#catalog = catalog
    this.#shared = shared
    this.#late = late
    this.#mayShare = mayShare
  }

  /** The run that the calling code belongs to. Timers and connections may outlive the one that made them. */
  static current(): Reading | undefined {
    const reading = underWay > 0 ? storage.getStore() : undefined
    return reading && !reading.#isOver ? reading : undefined
  }

  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    underWay++
    try {
      return await storage.run(this, work)
    } finally {
      this.#isOver = true
      // Before Node.js 24, every promise in the process is slower while any storage is in use.
      if (--underWay === 0) storage.disable()
    }
  }

  /** Records what a statement depends on, and says whether the change log covers all of that. */
  note(engine: Engine, compiled: CompiledQuery): boolean {
    const { query } = compiled
    if (engine !== this.#engine || (query.kind !== 'SelectQueryNode' && query.kind !== 'RawNode'))
      return false
    const { topics, late, unfollowed } = readsOf(query, this.#catalog)
    this.#late.add(compiled, late)
    for (const topic of topics) this.topics.add(topic)
    for (const table of unfollowed) this.unfollowed.add(table)
    return unfollowed.length === 0 && query.kind === 'SelectQueryNode'
  }

  read<Row>(
    query: CompiledQuery,
    isShareable: boolean,
    execute: () => Promise<QueryResult<Row>>,
  ): Promise<QueryResult<Row>> {
    if (!isShareable || !this.#mayShare()) return this.#late.learn(query, execute())
    const { isBorrowed, result } = this.#shared.get(query, execute)
    this.hasBorrowed ||= isBorrowed
    return this.#late.learn(query, result)
  }

  /** With no topics, anything may have changed. */
  hear(changed: ReadonlySet<string> | undefined): void {
    this.isOutdated ||=
      this.hasBorrowed &&
      (!changed || [...this.topics, ...this.#late.tables].some((topic) => changed.has(topic)))
  }
}

/** Runs `work` without making a watch depend on what it reads. Then say with `dependOn` what does matter. */
export function untracked<Result>(work: () => Result): Result {
  return Reading.current() ? storage.run(undefined, work) : work()
}

/** Has the watch that is running, if one is, run again at a write to `table`, or to one scope of it. */
export function dependOn(db: AnyDatabase, table: string, scope?: string | number | bigint): void {
  const reading = Reading.current()
  if (!reading) return
  for (const topic of topicsOfRead(storedName(db, table), scope === undefined ? undefined : [scope]))
    reading.topics.add(topic)
}
