import { createLogger, type Logger } from 'firesteel'
import type { Attributes } from 'firesteel/internal'
import {
  CompiledQuery,
  type DatabaseConnection,
  type DialectAdapter,
  type Driver,
  type Kysely,
  type QueryExecutorProvider,
  type QueryResult,
} from 'kysely'
import { timeLimit } from './faults.ts'
import type { TransactionClock } from './transaction-clock.ts'

/** The database systems that one app can run on. */
export type EngineName = 'sqlite' | 'postgres'

/** A handle from `openDatabase`, or one of its transactions, whatever its tables. */
export interface AnyDatabase extends QueryExecutorProvider {
  readonly isTransaction: boolean
}

/** A connection that knows what waits for its transaction to commit. */
export interface Connection extends DatabaseConnection {
  /** Present only while a transaction is open. */
  commitListeners: (() => void)[] | undefined
  /** Present only while a transaction is open. */
  readonly clock: TransactionClock | undefined
  /** How many queries it has been given. */
  queries: number
}

/** How many commit listeners a transaction had at each of its savepoints. */
const savepoints = new WeakMap<object, Map<string, number>>()

/** What both drivers share, and the state that belongs to one open database. */
export abstract class Engine implements Driver {
  abstract readonly name: EngineName
  /** Where the data is, without any password. */
  abstract readonly location: string
  /** The same, as attributes of a span. */
  abstract readonly address: Attributes
  /** Workers of this process, woken when it enqueues a job. */
  readonly jobListeners: Set<() => void> = new Set()
  /** Told after whatever may have committed a write. */
  readonly writeListeners: Set<() => void> = new Set()
  /** Work that needs the database in order to stop, so it runs first when the database closes. */
  readonly dependants: Set<() => Promise<void>> = new Set()
  transactionTimeout: number | undefined
  /** In bytes. */
  largestResult: number | undefined
  logger: Logger | undefined
  /** Whether Kysely's own log is on, which hears only of queries that take a connection. */
  logsQueries = false
  /** Set while the connection for a lone read is being asked for. Kysely has no way to say what one is for. */
  isReadNext = false

  get log(): Logger {
    this.logger ??= createLogger()
    return this.logger
  }

  /** Throws unless a write could be stored now. */
  abstract checkWritable(): Promise<void>
  abstract acquireConnection(): Promise<DatabaseConnection>
  abstract beginTransaction(...args: Parameters<Driver['beginTransaction']>): Promise<void>
  abstract commitTransaction(connection: DatabaseConnection): Promise<void>
  abstract rollbackTransaction(connection: DatabaseConnection): Promise<void>
  abstract releaseConnection(connection: DatabaseConnection): Promise<void>
  abstract destroy(): Promise<void>

  /** Answers a `select` with no connection and no waiting, if the engine can. */
  readAtOnce<Row>(_query: CompiledQuery): QueryResult<Row> | undefined {
    return undefined
  }

  async init(): Promise<void> {}

  readonly announceWrite = (): void => {
    for (const listener of this.writeListeners) listener()
  }

  async savepoint(connection: DatabaseConnection, name: string): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw(`savepoint ${quote(name)}`))
    const listeners = (connection as Connection).commitListeners
    if (listeners)
      savepoints.set(listeners, (savepoints.get(listeners) ?? new Map()).set(name, listeners.length))
  }

  async rollbackToSavepoint(connection: DatabaseConnection, name: string): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw(`rollback to ${quote(name)}`))
    // What was undone will never be committed, so whoever waits for it must not hear of a commit.
    const listeners = (connection as Connection).commitListeners
    listeners?.splice(savepoints.get(listeners)?.get(name) ?? listeners.length)
  }

  async releaseSavepoint(connection: DatabaseConnection, name: string): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw(`release ${quote(name)}`))
  }
}

/** An identifier as both engines read it. */
export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

/** The adapter is the one object that every handle derived from a database shares, so it carries the engine. */
export function engineOf(db: AnyDatabase): Engine {
  const { engine } = db.getExecutor().adapter as DialectAdapter & { engine?: Engine }
  if (engine) return engine
  throw new Error('This Kysely instance was not opened by @firesteel/db. Open it with openDatabase(url).')
}

/** The engine behind a handle and where its data is, safe to log. */
export function describeDatabase(db: AnyDatabase): { engine: EngineName; location: string } {
  const { name, location } = engineOf(db)
  return { engine: name, location }
}

/**
 * Calls `listener` once the transaction `db` has committed, and never if it rolls back.
 * Outside a transaction it is called at once.
 */
export async function afterCommit(db: AnyDatabase, listener: () => void): Promise<void> {
  if (!db.isTransaction) return listener()
  engineOf(db)
  await db.getExecutor().provideConnection(async (connection) => {
    ;(connection as Connection).commitListeners?.push(listener)
  })
}

/**
 * Gives the transaction `trx` its own limit in place of `transactionTimeout`: milliseconds from its start,
 * or `Infinity` for none.
 */
export async function setTransactionTimeout(trx: AnyDatabase, timeout: number): Promise<void> {
  timeLimit('The timeout of a transaction', timeout)
  ;(await clockOf(trx)).limit(timeout)
}

export async function clockOf(trx: AnyDatabase): Promise<TransactionClock> {
  const clock = await trx
    .getExecutor()
    .provideConnection(async (connection) => (connection as Connection).clock)
  if (clock) return clock
  throw new Error('This is not an open transaction. Pass the one from transaction(Db) or db.transaction().')
}

/** A readiness check: it throws unless the database can be reached and can store a write. */
export function checkDatabase(db: AnyDatabase): Promise<void> {
  return engineOf(db).checkWritable()
}

/** How many queries the connection of a transaction has been given. */
export function queryCount(trx: AnyDatabase): Promise<number> {
  return trx.getExecutor().provideConnection(async (connection) => (connection as Connection).queries)
}

/** The commit stands whatever a listener does, so a fault in one must not look like a failed commit. */
export function announceCommit(listeners: readonly (() => unknown)[] = []): void {
  for (const listener of listeners) {
    new Promise((resolve) => resolve(listener())).catch((cause: unknown) => {
      process.emitWarning(new Error(`An afterCommit listener failed: ${String(cause)}`, { cause }))
    })
  }
}

/** A handle for the framework's own tables. Their queries skip the app's plugins, which may rename columns. */
export function internal<Own>(db: AnyDatabase): Kysely<Own> {
  const handle = db as Kysely<Own>
  return handle.getExecutor().plugins.length === 0 ? handle : handle.withoutPlugins()
}
