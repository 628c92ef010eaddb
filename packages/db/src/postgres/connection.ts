import { performance } from 'node:perf_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import { HttpError } from 'firesteel'
import { currentCaller } from 'firesteel/internal'
import type { CompiledQuery, QueryResult, TransactionSettings } from 'kysely'
import type Pg from 'pg'
import { announceCommit, type Connection, type Engine } from '../engine.ts'
import { failedQuery, failedTransaction, outlivedTransaction, readOnly } from '../faults.ts'
import { charge, Intake } from '../sharing/intake.ts'
import type { Slot } from '../sharing/slots.ts'
import { onlyReads } from '../sql/only-reads.ts'
import { encodeParameter } from '../sql/parameters.ts'
import { TransactionClock } from '../transaction-clock.ts'
import { cancelQuery, cut, isPooled, terminate } from './backend.ts'
import type { Run } from './catalog.ts'
import { readRowByRow } from './row-by-row.ts'
import type { StallWatch } from './stall-watch.ts'
import { type Shared, Statements } from './statements.ts'
import { isConnectionLoss, translateError } from './translate-error.ts'

/** What the connections to one server share. */
export interface PostgresServer extends Shared, Pick<Engine, 'log' | 'transactionTimeout' | 'largestResult'> {
  readonly timeout: number
  readonly stalls: StallWatch
  /** When a write last met a server that took none. Connections from before then may lead to a former primary. */
  readOnlyAt: number
  fullAt: number
  roundTrip: number
  createClient(): Pg.Client
  createQuery(config: Pg.QueryConfig): Pg.Query
}

/** The server ignores a request to cancel that overtakes its statement, so it is sent again, this many times at most. */
const CANCEL_TRIES = 20

/** Milliseconds. A long read counts against its caller while it still runs. */
const CHARGED_EVERY = 250

const takesLocks = ({ sql }: CompiledQuery): boolean =>
  / for (?:update|share|no key|key)|pg_advisory|firesteel_append/i.test(sql)

export class PostgresConnection implements Connection {
  commitListeners: (() => void)[] | undefined
  clock: TransactionClock | undefined
  queries = 0
  /** Its place in the pool, while it is in use. */
  slot: Slot | undefined
  readonly #client: Pg.PoolClient
  readonly #server: PostgresServer
  readonly #statements: Statements
  readonly #openedAt = performance.now()
  /** The server's process, unless a pooler chooses one for each transaction. */
  #backend: number | undefined
  #wantsReadOnly = false
  #isRunning = false
  /** Of the query that Kysely has given it last. */
  #stage: 'preparing' | 'sent' | 'cancelled' | 'over' = 'over'
  #cursors = 0
  #isStreamingAlone = false
  #lost = false
  #expiry: Error | undefined

  constructor(client: Pg.PoolClient, server: PostgresServer) {
    this.#client = client
    this.#server = server
    this.#statements = new Statements(this.run.bind(this), server, client)
    // Without a listener, losing a client between two queries of a transaction would end the process.
    client.on('error', () => {
      this.#lost = true
    })
  }

  get isStale(): boolean {
    return this.#openedAt < this.#server.readOnlyAt
  }

  /** Runs once, before the pool hands the connection out. */
  async setUp(): Promise<void> {
    const startedAt = performance.now()
    // The keep-alives make the server free the locks of an instance whose machine has vanished.
    // PgBouncer carries the time zone and the date style from one server process to the next.
    const { rows } = await this.run(`select pg_backend_pid() as backend,
      set_config('lock_timeout', '${this.#server.timeout}', false), set_config('timezone', 'UTC', false),
      set_config('datestyle', 'ISO', false), set_config('tcp_keepalives_idle', '10', false),
      set_config('tcp_keepalives_interval', '5', false)`)
    this.#server.roundTrip = Math.min(this.#server.roundTrip, performance.now() - startedAt)
    if (!isPooled(this.#client, rows[0].backend)) this.#backend = rows[0].backend
  }

  async run(
    text: string,
    values?: unknown[],
    types?: Pg.CustomTypesConfig,
    intake?: Intake,
  ): Promise<Pg.QueryResult> {
    if (this.#expiry) throw this.#expiry
    const { stalls } = this.#server
    const waiting = stalls.begin(this.#client, this.#backend)
    this.#isRunning = true
    try {
      if (!intake) return await this.#client.query({ text, values, types })
      const query = this.#server.createQuery({ text, values, types })
      const cancel = (): Promise<unknown> => cancelQuery(this.#client)
      return await readRowByRow(this.#client, query, intake, cancel, this.clock !== undefined)
    } catch (error) {
      throw this.#expiry ?? this.#faultOf(error)
    } finally {
      this.#isRunning = false
      stalls.end(waiting)
    }
  }

  #faultOf(error: unknown): Error {
    if (error instanceof HttpError) return error
    const { code } = error as { code?: string }
    this.#lost ||= isConnectionLoss(error)
    if (code === '53100') this.#server.fullAt = performance.now()
    if (code !== '25006' || this.#wantsReadOnly) return translateError(error)
    this.#server.readOnlyAt = performance.now()
    return readOnly(error)
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    this.queries++
    this.#refuseWhileStreaming()
    if (this.clock) this.clock.lastSql = query.sql
    this.#stage = 'preparing'
    // A write's rows cannot be refused, and its time may be spent waiting for another's lock.
    const reads = onlyReads(query)
    const caller = reads ? currentCaller() : undefined
    const intake = reads ? new Intake(query, this.#server.largestResult, caller) : undefined
    const run: Run = (text, values, types) => this.#runCancellably(text, values, types, intake)
    // While this process is busy, a reply may be waiting for it. So only its idle time is put down to the server.
    let counted = performance.nodeTiming.idleTime + this.#server.roundTrip
    const lap = (): number => {
      const took = Math.max(0, performance.nodeTiming.idleTime - counted)
      counted += took
      return takesLocks(query) ? 0 : took
    }
    const meter = caller && setInterval(() => charge(caller, lap()), CHARGED_EVERY)
    try {
      return await this.#statements.execute(query, this.clock !== undefined, run)
    } finally {
      clearInterval(meter)
      intake?.end(lap())
    }
  }

  async #runCancellably(...args: Parameters<PostgresConnection['run']>): Promise<Pg.QueryResult> {
    if (this.#stage === 'cancelled') throw failedQuery(new Error('It was cancelled before it was sent.'))
    this.#stage = 'sent'
    try {
      return await this.run(...args)
    } finally {
      this.#stage = 'over'
    }
  }

  /** Kysely calls this or `killSession` when a query's signal aborts, and keeps the connection until both have ended. */
  async cancelQuery(): Promise<void> {
    if (this.#stage === 'preparing') this.#stage = 'cancelled'
    for (let tries = 0; this.#stage === 'sent' && tries < CANCEL_TRIES; tries++) {
      await cancelQuery(this.#client)
      if (this.#stage === 'sent') await sleep(25)
    }
  }

  async killSession(): Promise<void> {
    this.#lost = true
    try {
      // Behind a pooler there is no telling which process it is. The pooler ends that itself once we are gone.
      if (this.#backend) await terminate(this.#server.createClient(), this.#backend)
      else await this.cancelQuery()
    } finally {
      cut(this.#client, 'The session was killed, as its query was aborted')
    }
  }

  async *streamQuery<Row>(query: CompiledQuery, chunkSize = 100): AsyncIterableIterator<QueryResult<Row>> {
    if (query.query.kind !== 'SelectQueryNode') return yield await this.executeQuery<Row>(query)
    this.#refuseWhileStreaming()
    const { clock } = this
    const cursor = `firesteel_stream_${this.#cursors++}`
    this.#isStreamingAlone = !clock
    try {
      if (!clock) await this.run('begin')
      await this.run(
        `declare ${cursor} no scroll cursor for ${await this.#statements.sqlOf(query)}`,
        query.parameters.map(encodeParameter),
      )
      for (;;) {
        const fetch = `fetch ${Math.max(1, Math.trunc(chunkSize))} from ${cursor}`
        const rows = await this.#statements.fetch<Row>(fetch, query)
        if (rows.length === 0) return
        yield { rows }
        // By now the connection may be someone else's.
        if (clock !== this.clock) throw this.#expiry ?? outlivedTransaction()
      }
    } finally {
      // If this fails too, the error that is already on its way says more.
      if (clock === this.clock) await this.run(clock ? `close ${cursor}` : 'commit').catch(() => {})
      if (!clock) this.#isStreamingAlone = false
    }
  }

  /** A stream outside a transaction opens one for its cursor, and a write must not seem stored while inside that. */
  #refuseWhileStreaming(): void {
    if (!this.#isStreamingAlone) return
    const advice = 'Finish the stream first, or use db.transaction() in place of db.connection().'
    throw failedQuery(new Error(`This connection is still streaming. ${advice}`))
  }

  async begin({ isolationLevel, accessMode }: TransactionSettings): Promise<void> {
    this.#refuseWhileStreaming()
    const begin = `begin ${isolationLevel ? `isolation level ${isolationLevel}` : ''} ${accessMode ?? ''}`
    // A pooler may give each transaction another process, which has none of this connection's settings.
    await this.run(this.#backend ? begin : `${begin}; set local lock_timeout = ${this.#server.timeout}`)
    this.#wantsReadOnly = accessMode === 'read only'
    this.commitListeners = []
    this.clock = new TransactionClock(this.#server, (error) => void this.#expire(error))
  }

  /** The handler may never return, so the pool gets its place back here. */
  async #expire(error: Error): Promise<void> {
    this.#expiry = error
    // The server would notice the cut only once the query was done, and hold its locks until then.
    if (this.#isRunning) await cancelQuery(this.#client)
    cut(this.#client, error.message)
    this.#client.release(true)
    this.slot?.release()
  }

  #end(): (() => void)[] | undefined {
    const listeners = this.commitListeners
    this.clock?.stop()
    this.clock = this.commitListeners = undefined
    this.#wantsReadOnly = false
    return listeners
  }

  async commit(): Promise<void> {
    const listeners = this.#end()
    const { command } = await this.run('commit').finally(() => this.#statements.transactionEnded())
    // After a failed statement the server answers COMMIT by rolling back, and calls that success.
    if (command !== 'COMMIT') throw failedTransaction()
    announceCommit(listeners)
  }

  /** Rolling back cannot fail: the server does it for a connection that is dropped. */
  async rollback(): Promise<void> {
    if (!this.#end()) return
    this.#statements.transactionEnded()
    await this.run('rollback').catch(() => {
      this.#lost = true
    })
  }

  release(): void {
    const { slot } = this
    this.slot = undefined
    if (!this.#expiry) this.#client.release(this.#lost || this.isStale)
    slot?.release()
  }
}
