import type { TransactionSettings } from 'kysely'
import type Pg from 'pg'
import { loadPg } from '../driver-package.ts'
import { announceCommit, Engine } from '../engine.ts'
import { busy, failedTransaction, unreachable } from '../faults.ts'
import { PostgresConnection } from './connection.ts'
import { StallWatch } from './stall-watch.ts'

/** Parsers for this pool alone: `pg`'s global ones belong to the app. */
function portableTypes(pg: typeof Pg): Pg.CustomTypesConfig {
  const { INT8, NUMERIC, DATE } = pg.types.builtins
  const types = new pg.TypeOverrides()
  types.setTypeParser(INT8, Number)
  types.setTypeParser(NUMERIC, Number)
  // A calendar day has no time zone, so it stays text.
  types.setTypeParser(DATE, String)
  return types as Pg.CustomTypesConfig
}

export class PostgresEngine extends Engine {
  readonly name = 'postgres'
  readonly location: string
  readonly url: string
  readonly #pg = loadPg()
  readonly #config: Pg.ClientConfig
  readonly #pool: Pg.Pool
  readonly timeout: number
  readonly #connections = new WeakMap<Pg.ClientBase, PostgresConnection>()

  constructor(url: string, timeout: number, poolSize: number) {
    super()
    this.url = url
    this.timeout = timeout
    this.#config = {
      connectionString: url,
      connectionTimeoutMillis: timeout,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      fallback_application_name: 'firesteel',
      types: portableTypes(this.#pg),
    }
    this.location = this.#locate()
    const stalls = new StallWatch(() => this.createClient(), timeout)
    this.#pool = new this.#pg.Pool({
      ...this.#config,
      max: poolSize,
      idleTimeoutMillis: 60_000,
      allowExitOnIdle: true,
      onConnect: (client) => {
        const connection = new PostgresConnection(client as Pg.PoolClient, stalls)
        this.#connections.set(client, connection)
        return connection.setUp(timeout)
      },
    })
    // The pool has already dropped the idle client, and the next query makes a new one.
    this.#pool.on('error', () => {})
  }

  /** A client outside the pool, not yet connected. Losing it fails its queries, and never the process. */
  createClient(): Pg.Client {
    return new this.#pg.Client(this.#config).on('error', () => {})
  }

  #locate(): string {
    try {
      const { host, port, database } = this.createClient()
      return `postgres://${host}:${port}/${database}`
    } catch (error) {
      if ((error as NodeJS.ErrnoException).syscall) throw error
      // No cause: the parser's error quotes the URL, password and all.
      throw new Error(
        'The PostgreSQL URL is malformed. Use postgres://user:password@host:5432/name, and percent-encode any # / ? or % in the password.',
      )
    }
  }

  async acquireConnection(): Promise<PostgresConnection> {
    let client: Pg.PoolClient
    try {
      client = await this.#pool.connect()
    } catch (error) {
      const exhausted = (error as Error).message === 'timeout exceeded when trying to connect'
      throw exhausted ? busy(`no connection came free in ${this.timeout} ms`, error) : unreachable(error)
    }
    return this.#connections.get(client) as PostgresConnection
  }

  async beginTransaction(connection: PostgresConnection, settings: TransactionSettings): Promise<void> {
    const isolation = settings.isolationLevel ? `isolation level ${settings.isolationLevel}` : ''
    await connection.run(`begin ${isolation} ${settings.accessMode ?? ''}`)
    connection.commitListeners = []
  }

  async commitTransaction(connection: PostgresConnection): Promise<void> {
    const listeners = connection.commitListeners
    connection.commitListeners = undefined
    const { command } = await connection.run('commit')
    // After a failed statement the server answers COMMIT by rolling back, and calls that success.
    if (command !== 'COMMIT') throw failedTransaction()
    announceCommit(listeners)
  }

  async rollbackTransaction(connection: PostgresConnection): Promise<void> {
    if (connection.commitListeners) await connection.rollback()
  }

  async releaseConnection(connection: PostgresConnection): Promise<void> {
    connection.release()
  }

  async destroy(): Promise<void> {
    let timer: NodeJS.Timeout | undefined
    // A transaction that is never ended must not hold up a shutdown for good.
    await new Promise((resolve) => {
      timer = setTimeout(resolve, this.timeout)
      this.#pool.end().then(resolve, resolve)
    })
    clearTimeout(timer)
  }
}
