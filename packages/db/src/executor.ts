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
import { type Portion, type PortionedQuery, takePortion } from './sharing/intake.ts'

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
    const portion = takePortion()
    if (!isObserved()) return this.#executeNoted(args, portion)
    return observeQuery(this.#parts.engine, args[0], () => this.#executeNoted<Row>(args, portion))
  }

  #executeNoted<Row>(args: Arguments, portion: Portion | undefined): Promise<QueryResult<Row>> {
    const { engine, isSingle } = this.#parts
    const reading = Reading.current()
    const isShareable = reading?.note(engine, args[0]) === true && !isSingle
    // One that may be aborted takes Kysely's own way, and is not lent to a run that would be aborted with it.
    const signal = signalIn(args)
    const isNoted = reading && !signal
    const isSelect = args[0].query.kind === 'SelectQueryNode'
    if (
      !isNoted &&
      isSelect &&
      !isSingle &&
      this.plugins.length === 0 &&
      !signal?.aborted &&
      !engine.logsQueries
    ) {
      try {
        const read = engine.readAtOnce<Row>(args[0])
        if (read) return Promise.resolve(read)
      } catch (error) {
        return Promise.reject(error)
      }
    }
    const query: PortionedQuery = portion ? { ...args[0], portion } : args[0]
    const announced = <Result>(execute: () => Result): Result => {
      engine.isReadNext = isSelect || !mayWrite(query)
      try {
        return execute()
      } finally {
        engine.isReadNext = false
      }
    }
    args[0] = query
    if (!isNoted) {
      const result = announced(() => super.executeQuery<Row>(...args))
      if (engine.writeListeners.size > 0 && mayWrite(query)) result.then(engine.announceWrite, () => {})
      return result
    }
    // Beneath the plugins, so that each caller's own still shape its rows.
    const execute = (): Promise<QueryResult<Row>> =>
      announced(() => this.provideConnection((real) => real.executeQuery(query)))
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

/** The follower's own statements must not wake it. */
function mayWrite({ query, sql }: CompiledQuery): boolean {
  if (query.kind === 'SelectQueryNode') return query.with !== undefined
  return query.kind !== 'RawNode' || !/^\s*select\b/i.test(sql)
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
