import { type Caller, currentCaller } from 'firesteel/internal'
import type { CompiledQuery, QueryResult } from 'kysely'
import { announceCommit, type Connection } from '../engine.ts'
import { failedQuery, failedTransaction, invalidValue, outlivedTransaction } from '../faults.ts'
import { charge, Intake } from '../sharing/intake.ts'
import { encodeParameter } from '../sql/parameters.ts'
import { TransactionClock } from '../transaction-clock.ts'
import type { SqliteQuery } from './compiler.ts'
import type { SqliteEngine } from './engine.ts'
import type { RemoteSession } from './remote-session.ts'
import { awaitSlice, isSliceSpent } from './slices.ts'
import type { Batch } from './thread/session.ts'
import { translateError } from './translate-error.ts'
import type { Turn } from './write-queue.ts'

export function bind(value: unknown): unknown {
  // The driver binds every number as a float, which would make 7 / 2 differ from PostgreSQL's.
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value
  if (typeof value === 'boolean') return value ? 1n : 0n
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value)
    throw invalidValue('an integer has at most 64 bits')
  const encoded = encodeParameter(value)
  // It could not cross to a thread, and would take the statements that travel with it down too.
  if (typeof encoded === 'symbol' || (encoded === Object(encoded) && !ArrayBuffer.isView(encoded)))
    throw failedQuery(new TypeError('SQLite can only bind numbers, text, bigints, bytes and null.'))
  return encoded
}

const leavesSchema = /^\s*(?:select|insert|update|delete|with|replace|explain|values|savepoint|release)\b/i
const outsideTransactions = /^\s*(?:pragma|vacuum|attach|detach)\b/i
const transactionControl = /^\s*(?:begin|commit|end|rollback(?!\s+to\b))\b/i
const savepointUndo = /^\s*rollback\s+to\b/i

/** A query on its way, with whose it is. */
interface Statement {
  readonly query: SqliteQuery
  readonly parameters: unknown[]
  readonly caller: Caller | undefined
  /** Its place among the connection's queries. */
  readonly number: number
}

/** Sends each query to a reader, the write queue or its open transaction. It holds nothing while idle. */
export class SqliteConnection implements Connection {
  commitListeners: (() => void)[] | undefined
  clock: TransactionClock | undefined
  queries = 0
  /** Set to have this connection's transactions run with foreign keys off, as rebuilding a table needs. */
  migrating = false
  readonly #engine: SqliteEngine
  #turn: Turn | undefined
  #snapshot: RemoteSession | undefined
  #failure: Error | undefined
  #expiry: Error | undefined
  /** The transaction's statement that is under way. It never rejects. */
  #running: Promise<unknown> | undefined
  #changedSchema = false
  /** The number of the query that was cancelled last. */
  #cancelled = 0

  constructor(engine: SqliteEngine) {
    this.#engine = engine
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const number = ++this.queries
    const statement = { query, parameters: query.parameters.map(bind), caller: currentCaller(), number }
    const { reader, writer, queue } = this.#engine
    const { kind } = query.query
    const writes = kind === 'InsertQueryNode' || kind === 'UpdateQueryNode' || kind === 'DeleteQueryNode'
    const ordinary = writes || kind === 'SelectQueryNode' || leavesSchema.test(query.sql)
    if (!ordinary && transactionControl.test(query.sql)) {
      throw failedQuery(new Error('A raw BEGIN, COMMIT or ROLLBACK cannot run here. Use db.transaction().'))
    }
    const run = (session = writer): Promise<QueryResult<Row>> =>
      ordinary ? this.#run(session, statement) : this.#changeSchema(session, statement)
    if (this.clock) {
      this.clock.lastSql = query.sql
      return this.#inTransaction(savepointUndo.test(query.sql), run)
    }
    if (!ordinary) {
      const mode = outsideTransactions.test(query.sql) ? 'alone' : 'statement'
      return queue.write(mode, run).finally(() => this.#endSchemaChange())
    }
    if (writes) return queue.write('call', run)
    const read = (): QueryResult<Row> | Promise<QueryResult<Row>> => {
      const found = reader.read<Row>(query, statement.parameters)
      if (found === 'writer') return queue.write('statement', run)
      return found === 'thread' ? this.#engine.readOnThread(query.sql, statement.caller, run) : found
    }
    return isSliceSpent() ? this.#engine.readInNextSlice(read) : read()
  }

  /** Kysely calls this when a query's signal aborts. A statement runs at one go, so only one that waits can be stopped. */
  async cancelQuery(): Promise<void> {
    this.#cancelled = this.queries
  }

  killSession(): Promise<void> {
    return this.cancelQuery()
  }

  async *streamQuery<Row>(query: SqliteQuery, chunkSize = 100): AsyncIterableIterator<QueryResult<Row>> {
    if (this.#turn || this.#expiry || query.query.kind !== 'SelectQueryNode')
      return yield await this.executeQuery<Row>(query)
    if (query.fault) throw query.fault
    const shared = this.#snapshot
    const session = shared ?? (await this.#engine.openSnapshot())
    try {
      let rows: Row[] = []
      for await (const batch of session.batches(query.sql, query.parameters.map(bind), chunkSize)) {
        for (const row of this.#decode<Row>(batch, query)) {
          if (rows.push(row) < chunkSize) continue
          yield { rows }
          rows = []
          if (shared && shared !== this.#snapshot) throw this.#expiry ?? outlivedTransaction()
        }
      }
      yield { rows }
    } catch (error) {
      throw this.#expiry ?? translateError(error)
    } finally {
      if (!shared) await this.#engine.closeSnapshot(session)
    }
  }

  /** Runs one call of the framework's own as a write, which costs less than a transaction and always shares its commit. */
  write<Result>(bytes: number, work: (session: RemoteSession) => Promise<Result>): Promise<Result> {
    this.queries++
    const { writer, queue, reserve } = this.#engine
    const caller = currentCaller()
    const run = async (session = writer): Promise<Result> => {
      reserve.admitBytes(bytes, caller)
      return work(session)
    }
    return this.clock ? this.#inTransaction(false, run) : queue.write('call', run)
  }

  async begin(readOnly: boolean): Promise<void> {
    if (readOnly) this.#snapshot = await this.#engine.openSnapshot()
    else this.#turn = await this.#engine.queue.begin(this.migrating ? 'migration' : 'transaction')
    this.commitListeners = []
    const rollBack = (error: Error): void => {
      this.#expiry = error
      void this.#closeSnapshot()
      if (this.#turn) this.#engine.queue.revoke(this.#turn, error)
    }
    const mayGoOn = (): boolean =>
      this.#running !== undefined && !(this.#turn && this.#engine.queue.hasWaiting)
    this.clock = new TransactionClock(this.#engine, rollBack, mayGoOn)
  }

  async #closeSnapshot(): Promise<void> {
    const snapshot = this.#snapshot
    this.#snapshot = undefined
    if (snapshot) await this.#engine.closeSnapshot(snapshot)
  }

  async end(commit: boolean): Promise<void> {
    while (this.#running) await this.#running
    const [turn, failure, listeners] = [this.#turn, this.#failure, this.commitListeners]
    const expiry = this.#expiry
    this.clock?.stop()
    this.#turn = this.#failure = this.#expiry = this.clock = this.commitListeners = undefined
    try {
      await (turn ? this.#engine.queue.finish(turn, commit && !failure) : this.#closeSnapshot())
    } finally {
      this.#endSchemaChange()
    }
    if (!commit) return
    if (expiry) throw expiry
    if (failure) throw failedTransaction(failure)
    announceCommit(listeners)
  }

  #inTransaction<Result>(
    undoesFailure: boolean,
    work: (session?: RemoteSession) => Promise<Result>,
  ): Promise<Result> {
    const turn = this.#turn
    const attempt = async (): Promise<Result> => {
      while (isSliceSpent()) await awaitSlice()
      const lost = this.#expiry ?? turn?.lost
      if (lost) throw lost
      // SQLite would carry on, but code that relied on it would break on PostgreSQL.
      if (this.#failure && !undoesFailure) throw failedTransaction(this.#failure)
      this.#failure = undefined
      try {
        return await work(this.#snapshot)
      } catch (error) {
        this.#failure = turn?.lost ?? translateError(error)
        // Some errors make SQLite undo everything.
        if (turn && !this.#engine.writer.inTransaction) this.#engine.queue.revoke(turn, this.#failure)
        throw this.#failure
      }
    }
    const result = attempt()
    const done = (): void => {
      this.#running = undefined
    }
    this.#running = result.then(done, done)
    return result
  }

  async #run<Row>(
    session: RemoteSession,
    { query, parameters, caller, number }: Statement,
  ): Promise<QueryResult<Row>> {
    if (this.#cancelled === number) return { rows: [] }
    if (query.fault) throw query.fault
    if (query.steps) return this.#runSteps(session, query.steps)
    if (!this.migrating) this.#engine.reserve.admit(query, parameters, caller)
    const intake = new Intake(query, this.#engine.largestResult, caller)
    let took = 0
    const rows: Row[] = []
    let changes: number | undefined
    try {
      for await (const batch of session.batches(query.sql, parameters, Number.POSITIVE_INFINITY)) {
        for (const row of this.#decode<Row>(batch, query)) rows.push(row)
        changes = batch.changes
        took += batch.took
        // A write has happened by now, so its rows cannot be refused.
        if (changes === undefined && !intake.add(batch.bytes, rows.length)) break
      }
    } finally {
      // The code that waits for a write goes on only after the commit, with that of others.
      if (changes === undefined) intake.end(took)
      else charge(caller, took)
    }
    return changes === undefined ? { rows } : { rows, numAffectedRows: BigInt(changes) }
  }

  async #runSteps<Row>(session: RemoteSession, steps: readonly SqliteQuery[]): Promise<QueryResult<Row>> {
    for (const { fault } of steps) if (fault) throw fault
    const statements = steps.map(({ sql, parameters }) => ({ sql, parameters }))
    await session.call('runTogether', statements)
    return { rows: [], numAffectedRows: 0n }
  }

  #decode<Row>({ rows, layout }: Batch, query: SqliteQuery): Row[] {
    if (rows.length === 0) return []
    // A Buffer crosses between threads as plain bytes.
    for (const values of rows) {
      for (const [at, value] of values.entries())
        if (value instanceof Uint8Array)
          values[at] = Buffer.from(value.buffer, value.byteOffset, value.length)
    }
    return this.#engine.reader.decoderOf(query.sql, layout).rowsOf(rows, query)
  }

  async #changeSchema<Row>(session: RemoteSession, statement: Statement): Promise<QueryResult<Row>> {
    if (!this.#changedSchema && session === this.#engine.writer) {
      this.#changedSchema = true
      this.#engine.schemaChanges++
    }
    try {
      return await this.#run(session, statement)
    } finally {
      session.tell('forgetStatements')
      this.#engine.noteSchemaChange(statement.query.sql)
    }
  }

  #endSchemaChange(): void {
    if (!this.#changedSchema) return
    this.#changedSchema = false
    this.#engine.schemaChanges--
    this.#engine.noteSchemaChange('')
  }
}
