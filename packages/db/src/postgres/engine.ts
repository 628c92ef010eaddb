import { currentCaller } from 'firesteel/internal'
import type { TransactionSettings } from 'kysely'
import type Pg from 'pg'
import { loadPg } from '../driver-package.ts'
import { Engine } from '../engine.ts'
import { full, readOnly, unreachable } from '../faults.ts'
import { Slots } from '../sharing/slots.ts'
import type { LargeIntegers } from '../sql/integers.ts'
import { dateByPlace } from '../sql/times.ts'
import { PostgresCatalog } from './catalog.ts'
import { PostgresConnection, type PostgresServer } from './connection.ts'
import { StallWatch } from './stall-watch.ts'

const inUtc = /^[1-9]\d{3}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d{1,3})?\+00$/

/** Parsers for this pool alone: `pg`'s global ones belong to the app. */
function portableTypes(pg: typeof Pg): Pg.CustomTypesConfig {
  const { INT8, NUMERIC, DATE, TIMESTAMPTZ } = pg.types.builtins
  const types = new pg.TypeOverrides()
  types.setTypeParser(INT8, Number)
  types.setTypeParser(NUMERIC, Number)
  // A calendar day has no time zone, so it stays text.
  types.setTypeParser(DATE, String)
  // `pg`'s own is slow enough to show in every list. It is left the rare forms, such as years BC and infinity.
  const anyTime = pg.types.getTypeParser(TIMESTAMPTZ)
  types.setTypeParser(TIMESTAMPTZ, (text: string) =>
    inUtc.test(text) ? dateByPlace(text, Math.round(Number(text.slice(19, -3)) * 1000)) : anyTime(text),
  )
  return types as Pg.CustomTypesConfig
}

export class PostgresEngine extends Engine implements PostgresServer {
  readonly name = 'postgres'
  readonly location: string
  readonly address: Engine['address']
  readonly url: string
  readonly catalog: PostgresCatalog = new PostgresCatalog()
  readonly largeIntegers: LargeIntegers
  /** The quickest that a new connection has been set up, in milliseconds. That much is the network's, and no caller's. */
  roundTrip = Number.POSITIVE_INFINITY
  readonly #pg = loadPg()
  readonly #slots: Slots
  readonly #config: Pg.ClientConfig
  readonly #pool: Pg.Pool
  readonly timeout: number
  readonly stalls: StallWatch
  readOnlyAt = Number.NEGATIVE_INFINITY
  fullAt = Number.NEGATIVE_INFINITY
  readonly #connections = new WeakMap<Pg.ClientBase, PostgresConnection>()

  constructor(url: string, timeout: number, poolSize: number, largeIntegers: LargeIntegers) {
    super()
    this.largeIntegers = largeIntegers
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
    const { host, port, database } = this.#locate()
    this.location = `postgres://${host}:${port}/${database}`
    this.address = { 'server.address': host, 'server.port': port, 'db.namespace': database }
    this.#slots = new Slots(poolSize, Math.floor(poolSize / 5), timeout)
    this.stalls = new StallWatch(() => this.createClient(), timeout)
    this.#pool = new this.#pg.Pool({
      ...this.#config,
      max: poolSize,
      idleTimeoutMillis: 60_000,
      allowExitOnIdle: true,
      onConnect: (client) => {
        const connection = new PostgresConnection(client as Pg.PoolClient, this)
        this.#connections.set(client, connection)
        return connection.setUp()
      },
    })
    // The pool has already dropped the idle client, and the next query makes a new one.
    this.#pool.on('error', () => {})
  }

  /** A client outside the pool, not yet connected. Losing it fails its queries, and never the process. */
  createClient(): Pg.Client {
    return new this.#pg.Client(this.#config).on('error', () => {})
  }

  createQuery(config: Pg.QueryConfig): Pg.Query {
    return new this.#pg.Query(config)
  }

  #locate(): Pg.Client {
    try {
      return this.createClient()
    } catch (error) {
      if ((error as NodeJS.ErrnoException).syscall) throw error
      // No cause: the parser's error quotes the URL, password and all.
      throw new Error(
        'The PostgreSQL URL is malformed. Use postgres://user:password@host:5432/name, and percent-encode any # / ? or % in the password.',
      )
    }
  }

  async acquireConnection(): Promise<PostgresConnection> {
    const slot = await this.#slots.take(currentCaller(), !this.isReadNext)
    try {
      for (;;) {
        const connection = this.#connections.get(await this.#pool.connect()) as PostgresConnection
        if (!connection.isStale) return Object.assign(connection, { slot })
        connection.release()
      }
    } catch (error) {
      slot.release()
      throw unreachable(error)
    }
  }

  /** The server does not tell how much room it has, so it counts as full for a while after a write found none. */
  async checkWritable(): Promise<void> {
    if (performance.now() - this.fullAt < 10_000) throw full(undefined)
    const connection = await this.acquireConnection()
    try {
      const { rows } = await connection.run('show transaction_read_only')
      if (rows[0].transaction_read_only === 'off') return
      this.readOnlyAt = performance.now()
      throw readOnly(undefined)
    } finally {
      connection.release()
    }
  }

  beginTransaction(connection: PostgresConnection, settings: TransactionSettings): Promise<void> {
    return connection.begin(settings)
  }

  commitTransaction(connection: PostgresConnection): Promise<void> {
    return connection.commit().then(this.announceWrite)
  }

  rollbackTransaction(connection: PostgresConnection): Promise<void> {
    return connection.rollback()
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
