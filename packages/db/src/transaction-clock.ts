import { errors, type Logger } from 'firesteel'

/** With no limit, this is when a transaction is reported. */
const WARN_AFTER = 30_000

/** Who answers for a transaction, where that is not just the code that began it. */
export interface TransactionOwner {
  name: string
  log: Logger
  onExpiry(error: Error): void
}

/** Times one open transaction, and names it in the log when it has taken too long. */
export class TransactionClock {
  /** Its latest statement, which holds no values. */
  lastSql = 'begin'
  owner: (() => TransactionOwner) | undefined
  readonly #begun = new Error('The transaction began here')
  readonly #startedAt = performance.now()
  readonly #database: { readonly log: Logger }
  readonly #rollBack: (error: Error) => void
  readonly #isWorking: (() => boolean) | undefined
  #timer: NodeJS.Timeout | undefined

  /** While `isWorking` holds, a transaction past its limit may go on: SQLite could not stop its statement anyway. */
  constructor(
    database: { readonly log: Logger; readonly transactionTimeout: number | undefined },
    rollBack: (error: Error) => void,
    isWorking?: () => boolean,
  ) {
    this.#database = database
    this.#rollBack = rollBack
    this.#isWorking = isWorking
    this.limit(database.transactionTimeout)
  }

  /** Counts from the transaction's start. `Infinity` is neither limited nor reported. */
  limit(timeout: number | undefined): void {
    this.stop()
    if (timeout === Number.POSITIVE_INFINITY) return
    const left = Math.ceil((timeout ?? WARN_AFTER) - (performance.now() - this.#startedAt))
    this.#timer = setTimeout(() => this.#ring(timeout), Math.max(1, left)).unref()
  }

  stop(): void {
    clearTimeout(this.#timer)
  }

  #ring(timeout: number | undefined): void {
    if (timeout !== undefined && this.#isWorking?.()) {
      this.limit(timeout)
      return
    }
    const owner = this.owner?.()
    const log = owner?.log ?? this.#database.log
    const which = owner ? `The transaction of ${owner.name}` : 'A transaction'
    const fields = { lastSql: this.lastSql.slice(0, 1000), ...(!owner && { err: this.#begun }) }
    if (timeout === undefined) {
      const advice = 'Set transactionTimeout in openDatabase() to have such a one rolled back.'
      log.warn(fields, `${which} has been open for ${WARN_AFTER} ms, and may hold up other writes. ${advice}`)
      return
    }
    const advice = 'If it is long on purpose, call setTransactionTimeout() in it.'
    log.error(fields, `${which} was rolled back at its limit of ${timeout} ms. ${advice}`)
    const error = errors.unavailable(`A transaction took more than ${timeout} ms, and was rolled back.`, {
      code: 'TRANSACTION_TIMEOUT',
      metadata: { limit: timeout },
    })
    this.#rollBack(error)
    owner?.onExpiry(error)
  }
}
