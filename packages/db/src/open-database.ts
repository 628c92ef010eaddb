import { closeOnReload, type Logger } from 'firesteel'
import { assertReserve } from 'firesteel/internal'
import {
  type Dialect,
  type Kysely,
  type KyselyConfig,
  PostgresAdapter,
  PostgresIntrospector,
  SqliteAdapter,
  SqliteIntrospector,
} from 'kysely'
import { parseDatabaseUrl } from './database-url.ts'
import type { Engine } from './engine.ts'
import { explain, timeLimit, wholeNumber } from './faults.ts'
import { handleOn } from './kysely-internals.ts'
import { adviceFor } from './postgres/advice.ts'
import { PostgresCompiler } from './postgres/compiler.ts'
import { PostgresEngine } from './postgres/engine.ts'
import { SqliteCompiler } from './sqlite/compiler.ts'
import { SqliteEngine } from './sqlite/engine.ts'

/** Settings of `openDatabase`. `log` and `plugins` are Kysely's own. */
export interface DatabaseOptions extends Pick<KyselyConfig, 'log' | 'plugins'> {
  /** Milliseconds to wait for a lock or a connection before failing with 503. Default 5,000. */
  busyTimeout?: number
  /** Milliseconds after which an open transaction is rolled back. By default it is only logged, after 30,000. */
  transactionTimeout?: number | undefined
  /** Where warnings go. By default standard output. */
  logger?: Logger | undefined
  /** What an integer past 2⁵³ is read as. By default it is an error. Smaller ones are always numbers. */
  largeIntegers?: 'bigint' | 'string' | undefined
  /** Bytes in the result of one query. By default an eighth of the heap in a server, and any number in a script. */
  largestResult?: number | undefined
  /** PostgreSQL: the most connections in the pool. Default 12. A fifth are kept from whoever holds one already. */
  poolSize?: number
  /** SQLite: bytes of the disk that large writes leave free. By default as for `diskStore`. */
  reserve?: number | undefined
  /** SQLite: prepared statements kept for each connection. Default 500. */
  statementCacheSize?: number
}

function dialectFor(engine: Engine): Dialect {
  const sqlite = engine instanceof SqliteEngine
  const inDevelopment = (process.env.FIRESTEEL_PROFILE || process.env.NODE_ENV) === 'development'
  return {
    createDriver: () => engine,
    createAdapter: () =>
      Object.defineProperties(sqlite ? new SqliteAdapter() : new PostgresAdapter(), {
        engine: { value: engine },
        // Kysely 0.29 otherwise runs one SQLite query at a time, and reads would wait for transactions.
        supportsMultipleConnections: { value: true },
      }),
    createQueryCompiler: () =>
      sqlite
        ? new SqliteCompiler(engine.reader, inDevelopment ? () => engine.log : undefined)
        : new PostgresCompiler(),
    createIntrospector: (db) => (sqlite ? new SqliteIntrospector(db) : new PostgresIntrospector(db)),
  }
}

/**
 * Opens `sqlite:<path>` or `postgres://…` as a Kysely instance that takes and gives the same values on both.
 * Close it with `db.destroy()`. Other queries may run while a `stream()` is unfinished.
 */
export async function openDatabase<Tables>(
  url: string,
  options: DatabaseOptions = {},
): Promise<Kysely<Tables>> {
  const target = parseDatabaseUrl(url)
  const timeout = wholeNumber('busyTimeout', options.busyTimeout ?? 5000)
  const poolSize = wholeNumber('poolSize', options.poolSize ?? 12)
  const cacheSize = wholeNumber('statementCacheSize', options.statementCacheSize ?? 500)
  const { transactionTimeout, logger, largeIntegers, largestResult, reserve } = options
  assertReserve('openDatabase()', reserve)
  if (largestResult !== undefined && largestResult !== Number.POSITIVE_INFINITY)
    wholeNumber('largestResult', largestResult, 1, Number.MAX_SAFE_INTEGER)
  if (![undefined, 'bigint', 'string'].includes(largeIntegers)) {
    throw new RangeError(`largeIntegers must be 'bigint' or 'string', but it is ${largeIntegers}.`)
  }
  if (transactionTimeout !== undefined) timeLimit('transactionTimeout', transactionTimeout)
  const engine =
    target.engine === 'sqlite'
      ? await SqliteEngine.open(target.file, { timeout, cacheSize, largeIntegers, largestResult, reserve })
      : new PostgresEngine(target.url, timeout, poolSize, largeIntegers)
  engine.transactionTimeout = transactionTimeout
  engine.largestResult = largestResult
  engine.logger = logger
  engine.logsQueries = options.log !== undefined
  const db = handleOn<Tables>(engine, {
    dialect: dialectFor(engine),
    log: options.log,
    plugins: options.plugins,
  })
  try {
    await db.connection().execute(async () => {})
  } catch (error) {
    await db.destroy()
    const cause = (error as Error).cause ?? error
    throw new Error(`Cannot open the database ${engine.location}: ${explain(cause)}. ${adviceFor(cause)}`, {
      cause,
    })
  }
  const destroy = db.destroy.bind(db)
  let closing: Promise<void> | undefined
  db.destroy = () => {
    closing ??= Promise.allSettled([...engine.dependants].map((stop) => stop())).then(destroy)
    return closing
  }
  closeOnReload(() => db.destroy())
  return db
}
