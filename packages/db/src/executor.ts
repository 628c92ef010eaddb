import { isObserved } from 'firesteel/internal'
import {
  type CompiledQuery,
  type ConnectionProvider,
  type DatabaseConnection,
  DefaultQueryExecutor,
  type DialectAdapter,
  type KyselyPlugin,
  type QueryCompiler,
  type QueryExecutor,
  type QueryResult,
} from 'kysely'
import type { Engine } from './engine.ts'
import { Reading } from './live/reading.ts'
import { observeQuery } from './observe-query.ts'
import { withPortion } from './sharing/intake.ts'
import { onlyReads } from './sql/only-reads.ts'

type Arguments = Parameters<DefaultQueryExecutor['executeQuery']>

interface Parts {
  engine: Engine
  compiler: QueryCompiler
  adapter: DialectAdapter
  connections: ConnectionProvider
  plugins: KyselyPlugin[]
  /** Whether every query goes to one connection, in turn. */
  isSingle: boolean
}

/** From 0.29, Kysely passes a query's options after it. */
const signalIn = (args: readonly unknown[]): AbortSignal | undefined =>
  (args[1] as { signal?: AbortSignal } | undefined)?.signal

/**
 * Kysely's executor, which also tells live data what is read and written. And here a stream leaves its transaction
 * free for other queries between its chunks.
 */
export class Executor extends DefaultQueryExecutor {
  readonly #parts: Parts

  constructor(parts: Parts) {
    super(parts.compiler, parts.adapter, parts.connections, parts.plugins)
    this.#parts = parts
  }

  override withPlugin(plugin: KyselyPlugin): Executor {
    return this.withPlugins([plugin])
  }

  override withPlugins(plugins: readonly KyselyPlugin[]): Executor {
    return new Executor({ ...this.#parts, plugins: [...this.plugins, ...plugins] })
  }

  override withPluginAtFront(plugin: KyselyPlugin): Executor {
    return new Executor({ ...this.#parts, plugins: [plugin, ...this.plugins] })
  }

  override withoutPlugins(): Executor {
    return new Executor({ ...this.#parts, plugins: [] })
  }

  override withConnectionProvider(connections: ConnectionProvider): Executor {
    return new Executor({ ...this.#parts, connections, isSingle: true })
  }

  override executeQuery<Row>(...args: Arguments): Promise<QueryResult<Row>> {
    args[0] = withPortion(args[0])
    if (!isObserved()) return this.#executeNoted(...args)
    return observeQuery(this.#parts.engine, args[0], () => this.#executeNoted<Row>(...args))
  }

  #executeNoted<Row>(...args: Arguments): Promise<QueryResult<Row>> {
    const [query] = args
    const { engine, isSingle } = this.#parts
    const reading = Reading.current()
    const isShareable = reading?.note(engine, query) === true && !isSingle
    // One that may be aborted takes Kysely's own way, and is not lent to a run that would be aborted with it.
    const signal = signalIn(args)
    if (!reading || signal) {
      const isPlainRead = query.query.kind === 'SelectQueryNode' && !isSingle && this.plugins.length === 0
      try {
        const read = isPlainRead && !signal?.aborted && !engine.logsQueries && engine.readAtOnce<Row>(query)
        if (read) return Promise.resolve(read)
      } catch (error) {
        return Promise.reject(error)
      }
      const result = announcing(engine, query, () => super.executeQuery<Row>(...args))
      // The follower's own statements must not wake it.
      if (engine.writeListeners.size > 0 && !onlyReads(query)) result.then(engine.announceWrite, () => {})
      return result
    }
    // Beneath the plugins, so that each caller's own still shape its rows.
    const execute = (): Promise<QueryResult<Row>> =>
      announcing(engine, query, () => this.provideConnection((real) => real.executeQuery(query)))
    const noted = {
      executeQuery: () => reading.read(query, isShareable, execute),
    } as unknown as DatabaseConnection
    return super.withConnectionProvider({ provideConnection: (use) => use(noted) }).executeQuery(...args)
  }

  override stream<Row>(
    ...args: Parameters<DefaultQueryExecutor['stream']>
  ): AsyncIterableIterator<QueryResult<Row>> {
    Reading.current()?.note(this.#parts.engine, args[0])
    if (!this.#parts.isSingle) return super.stream(...args)
    const stepwise = { streamQuery: (query, size) => inTurns(this, query, size) } as DatabaseConnection
    return super.withConnectionProvider({ provideConnection: (use) => use(stepwise) }).stream(...args)
  }
}

/** Tells the engine what the connection that `execute` asks for is for. */
function announcing<Result>(engine: Engine, query: CompiledQuery, execute: () => Result): Result {
  engine.isReadNext = onlyReads(query)
  try {
    return execute()
  } finally {
    engine.isReadNext = false
  }
}

async function* inTurns<Row>(
  executor: QueryExecutor,
  query: CompiledQuery,
  size: number | undefined,
): AsyncIterableIterator<QueryResult<Row>> {
  const chunks = await executor.provideConnection(async (connection) =>
    connection.streamQuery<Row>(query, size),
  )
  try {
    for (;;) {
      const { done, value } = await executor.provideConnection(() => chunks.next())
      if (done) return
      yield value
    }
  } finally {
    await executor.provideConnection(async () => chunks.return?.())
  }
}
