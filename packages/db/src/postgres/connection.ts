import type { CompiledQuery, QueryResult } from 'kysely'
import type Pg from 'pg'
import type { Connection } from '../engine.ts'
import { encodeParameter } from '../sql/parameters.ts'
import type { StallWatch } from './stall-watch.ts'
import { isConnectionLoss, translateError } from './translate-error.ts'

const changes = new Set(['INSERT', 'UPDATE', 'DELETE', 'MERGE'])

export class PostgresConnection implements Connection {
  commitListeners: (() => void)[] | undefined
  queries = 0
  readonly #client: Pg.PoolClient
  readonly #stalls: StallWatch
  #backend = 0
  #lost = false

  constructor(client: Pg.PoolClient, stalls: StallWatch) {
    this.#client = client
    this.#stalls = stalls
    // Without a listener, losing a client between two queries of a transaction would end the process.
    client.on('error', () => {
      this.#lost = true
    })
  }

  /** Runs once, before the pool hands the connection out. */
  async setUp(lockTimeout: number): Promise<void> {
    // The keep-alives make the server free the locks of an instance whose machine has vanished.
    const { rows } = await this.run(`select pg_backend_pid() as backend,
      set_config('lock_timeout', '${lockTimeout}', false), set_config('timezone', 'UTC', false),
      set_config('datestyle', 'ISO', false), set_config('tcp_keepalives_idle', '10', false),
      set_config('tcp_keepalives_interval', '5', false)`)
    this.#backend = rows[0].backend
  }

  async run(text: string, values?: unknown[]): Promise<Pg.QueryResult> {
    const waiting = this.#stalls.begin(this.#client, this.#backend)
    try {
      return await this.#client.query(text, values)
    } catch (error) {
      this.#lost ||= isConnectionLoss(error)
      throw translateError(error)
    } finally {
      this.#stalls.end(waiting)
    }
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    this.queries++
    const { command, rowCount, rows = [] } = await this.run(query.sql, query.parameters.map(encodeParameter))
    return changes.has(command) ? { rows, numAffectedRows: BigInt(rowCount ?? 0) } : { rows }
  }

  async *streamQuery<Row>(query: CompiledQuery, chunkSize = 100): AsyncIterableIterator<QueryResult<Row>> {
    if (query.query.kind !== 'SelectQueryNode') return yield await this.executeQuery<Row>(query)
    const ownTransaction = !this.commitListeners
    if (ownTransaction) await this.run('begin')
    try {
      const declare = `declare firesteel_stream no scroll cursor for ${query.sql}`
      await this.run(declare, query.parameters.map(encodeParameter))
      for (;;) {
        const { rows } = await this.run(`fetch ${Math.max(1, Math.trunc(chunkSize))} from firesteel_stream`)
        if (rows.length === 0) return
        yield { rows }
      }
    } finally {
      // If this fails too, the error that is already on its way says more.
      await this.run(ownTransaction ? 'commit' : 'close firesteel_stream').catch(() => {})
    }
  }

  /** Rolling back cannot fail: the server does it for a connection that is dropped. */
  async rollback(): Promise<void> {
    this.commitListeners = undefined
    await this.run('rollback').catch(() => {
      this.#lost = true
    })
  }

  release(): void {
    this.#client.release(this.#lost)
  }
}
