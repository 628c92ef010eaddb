import type { CompiledQuery, QueryResult } from 'kysely'
import { announceCommit, type Connection, type Engine } from '../engine.ts'
import { failedQuery, failedTransaction, invalidValue, outlivedTransaction } from '../faults.ts'
import { encodeParameter } from '../sql/parameters.ts'
import { TransactionClock } from '../transaction-clock.ts'
import type { Session } from './session.ts'
import { translateError } from './translate-error.ts'
import type { Turn, WriteQueue } from './write-queue.ts'

/** What the connections to one file share. */
export interface SqliteFile extends Pick<Engine, 'log' | 'transactionTimeout'> {
  readonly reader: Session
  readonly writer: Session
  readonly queue: WriteQueue
  /** A reader of its own, which sees the data of this moment until it is closed. */
  openSnapshot(): Session
}

function bind(value: unknown): unknown {
  // The driver binds every number as a float, which would make 7 / 2 differ from PostgreSQL's.
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value
  if (typeof value === 'boolean') return value ? 1n : 0n
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value)
    throw invalidValue('an integer has at most 64 bits')
  return encodeParameter(value)
}

/** The result of a query that the reader can answer. Any other is for the writer. */
export function tryReading<Row>(
  reader: Session,
  query: CompiledQuery,
  parameters = query.parameters.map(bind),
): QueryResult<Row> | undefined {
  try {
    return reader.read(query, parameters)
  } catch (error) {
    // The reader cannot prepare a query on a table that only the writer has, such as a temporary one.
    if (/^no such table/.test((error as Error).message)) return undefined
    throw translateError(error)
  }
}

const leavesSchema = /^\s*(?:select|insert|update|delete|with|replace|explain|values|savepoint|release)\b/i
const outsideTransactions = /^\s*(?:pragma|vacuum|attach|detach)\b/i
const transactionControl = /^\s*(?:begin|commit|end|rollback(?!\s+to\b))\b/i
const savepointUndo = /^\s*rollback\s+to\b/i

/** Sends each query to the reader, the write queue or its open transaction. It holds nothing while idle. */
export class SqliteConnection implements Connection {
  commitListeners: (() => void)[] | undefined
  clock: TransactionClock | undefined
  queries = 0
  /** Set to have this connection's transactions run with foreign keys off, as rebuilding a table needs. */
  migrating = false
  readonly #file: SqliteFile
  #turn: Turn | undefined
  #snapshot: Session | undefined
  #failure: Error | undefined
  #expiry: Error | undefined
  #streams: Set<Generator> | undefined
  #changedSchema = false
  /** The number of the query that was cancelled last. */
  #cancelled = 0

  constructor(file: SqliteFile) {
    this.#file = file
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const number = ++this.queries
    const parameters = query.parameters.map(bind)
    const unlessCancelled = (run: () => QueryResult<Row>) => (): QueryResult<Row> =>
      this.#cancelled === number ? { rows: [] } : run()
    const { reader, writer, queue } = this.#file
    const { kind } = query.query
    const writes = kind === 'InsertQueryNode' || kind === 'UpdateQueryNode' || kind === 'DeleteQueryNode'
    const ordinary = writes || kind === 'SelectQueryNode' || leavesSchema.test(query.sql)
    if (!ordinary && transactionControl.test(query.sql)) {
      throw failedQuery(new Error('A raw BEGIN, COMMIT or ROLLBACK cannot run here. Use db.transaction().'))
    }
    if (this.clock) {
      this.clock.lastSql = query.sql
      return this.#inTransaction(savepointUndo.test(query.sql), (session) =>
        ordinary ? session.run<Row>(query, parameters) : this.#runUncached<Row>(session, query, parameters),
      )
    }
    if (ordinary) {
      const read = writes ? undefined : tryReading<Row>(reader, query, parameters)
      if (read) return read
      return queue.write(
        'statement',
        unlessCancelled(() => writer.run<Row>(query, parameters)),
      )
    }
    try {
      const mode = outsideTransactions.test(query.sql) ? 'alone' : 'statement'
      return await queue.write(
        mode,
        unlessCancelled(() => this.#runUncached<Row>(writer, query, parameters)),
      )
    } finally {
      reader.forgetStatements()
    }
  }

  /** Kysely calls this when a query's signal aborts. A statement runs at one go, so only one that waits can be stopped. */
  async cancelQuery(): Promise<void> {
    this.#cancelled = this.queries
  }

  killSession(): Promise<void> {
    return this.cancelQuery()
  }

  async *streamQuery<Row>(query: CompiledQuery, chunkSize = 100): AsyncIterableIterator<QueryResult<Row>> {
    if (this.#turn || this.#expiry || query.query.kind !== 'SelectQueryNode')
      return yield await this.executeQuery<Row>(query)
    const shared = this.#snapshot
    const session = shared ?? this.#file.openSnapshot()
    const chunks = session.iterate<Row>(query, query.parameters.map(bind), chunkSize)
    const streams = this.#streams
    streams?.add(chunks)
    try {
      yield* chunks
      if (shared && shared !== this.#snapshot) throw this.#expiry ?? outlivedTransaction()
    } catch (error) {
      throw translateError(error)
    } finally {
      streams?.delete(chunks)
      if (!shared) session.handle.close()
    }
  }

  /** Runs several statements as one write, which costs less than a transaction and always shares its commit. */
  async atomically<Result>(work: (session: Session) => Result): Promise<Result> {
    this.queries++
    if (this.commitListeners) return this.#inTransaction(false, work)
    const { writer, queue } = this.#file
    return queue.write('statement', () => writer.atomically(work))
  }

  async begin(readOnly: boolean): Promise<void> {
    if (readOnly) this.#snapshot = this.#file.openSnapshot()
    else this.#turn = await this.#file.queue.begin(this.migrating ? 'migration' : 'transaction')
    this.#streams = readOnly ? new Set() : undefined
    this.commitListeners = []
    this.clock = new TransactionClock(this.#file, (error) => {
      this.#expiry = error
      this.#closeSnapshot()
      if (this.#turn) this.#file.queue.revoke(this.#turn, error)
    })
  }

  #closeSnapshot(): void {
    for (const chunks of this.#streams ?? []) chunks.return(undefined)
    this.#snapshot?.handle.close()
    this.#snapshot = this.#streams = undefined
  }

  async end(commit: boolean): Promise<void> {
    const [turn, failure, listeners] = [this.#turn, this.#failure, this.commitListeners]
    const expiry = this.#expiry
    this.clock?.stop()
    this.#closeSnapshot()
    this.#turn = this.#failure = this.#expiry = this.clock = this.commitListeners = undefined
    if (this.#changedSchema) this.#file.writer.forgetStatements()
    if (turn) await this.#file.queue.finish(turn, commit && !failure)
    if (this.#changedSchema) this.#file.reader.forgetStatements()
    if (!commit) return
    if (expiry) throw expiry
    if (failure) throw failedTransaction(failure)
    announceCommit(listeners)
  }

  #inTransaction<Result>(undoesFailure: boolean, work: (session: Session) => Result): Result {
    const lost = this.#expiry ?? this.#turn?.lost
    if (lost) throw lost
    // SQLite would carry on, but code that relied on it would break on PostgreSQL.
    if (this.#failure && !undoesFailure) throw failedTransaction(this.#failure)
    const session = this.#snapshot ?? this.#file.writer
    this.#failure = undefined
    try {
      return work(session)
    } catch (error) {
      this.#failure = translateError(error)
      if (this.#turn) this.#file.queue.checkTurn(this.#failure)
      throw this.#failure
    }
  }

  #runUncached<Row>(session: Session, query: CompiledQuery, parameters: unknown[]): QueryResult<Row> {
    this.#changedSchema = true
    try {
      return session.run(query, parameters)
    } finally {
      session.forgetStatements()
    }
  }
}
