import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { currentCaller, followCallers, Turns } from 'firesteel/internal'
import { busy } from '../faults.ts'
import type { RemoteSession } from './remote-session.ts'
import { isBusy, translateError } from './translate-error.ts'

/**
 * - `statement`: shares a commit with the writes around it.
 * - `call`: a statement that is one call to the thread, so those around it can be sent with it.
 * - `alone`: runs outside any transaction, as VACUUM and most pragmas must.
 * - `transaction`: holds the writer until `finish`.
 * - `migration`: a transaction that shares nothing and runs with foreign keys off.
 */
type Mode = 'statement' | 'call' | 'alone' | 'transaction' | 'migration'

interface Write {
  mode: Mode
  run: () => Promise<unknown>
  resolve: (value: never) => void
  reject: (error: Error) => void
  deadline: number
  result?: unknown
  error?: Error | undefined
}

/** A transaction's hold on the writer. `lost` is set once its work has been undone from outside. */
export interface Turn {
  lost?: Error
  readonly endsAt: number
  readonly end: (keep: boolean) => Promise<void>
}

const largestGroup = 1000
const largestBatch = 16
const longestGroupMs = 10
// Sharing makes a finished transaction wait for the next one, which only pays when many are waiting anyway.
const crowd = 8
/** With this many waiting, or a crowd behind a write of this many milliseconds, it matters whose they are. */
const backlog = 100
const slowWriteMs = 25

const isStatement = (mode: Mode): boolean => mode === 'statement' || mode === 'call'

async function attempt(write: Write): Promise<void> {
  try {
    write.result = await write.run()
  } catch (error) {
    write.error = translateError(error)
  }
}

/** Runs each client's writes in their order, and the clients in turn, on the one writing connection, many to a commit, and answers only after it. */
export class WriteQueue {
  readonly #session: RemoteSession
  readonly #timeout: number
  readonly #onCommit: () => void
  readonly #waiting = new Turns<Write>()
  #waitingWrites = 0
  #waitingTransactions = 0
  /** Done, but not yet on disk. */
  #group: Write[] = []
  #turn: Turn | undefined
  #working: Promise<void> | undefined
  #isDraining = false
  #watchdog: NodeJS.Timeout | undefined

  constructor(session: RemoteSession, timeout: number, onCommit: () => void) {
    this.#session = session
    this.#timeout = timeout
    this.#onCommit = onCommit
  }

  get hasWaiting(): boolean {
    return this.#waitingWrites > 0 || this.#group.length > 0
  }

  write<Result>(mode: Mode, run: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const deadline = this.#session.idleClock + this.#timeout
      this.#waiting.push({ mode, run, resolve, reject, deadline }, currentCaller()?.client)
      if (++this.#waitingWrites > backlog) followCallers()
      if (mode === 'transaction') this.#waitingTransactions++
      this.#working ??= this.#work()
      this.#watchTurn()
    })
  }

  begin(mode: 'transaction' | 'migration'): Promise<Turn> {
    return new Promise((resolve, reject) => {
      const over: Promise<void> = this.write(mode, async () => {
        this.#session.prefix('openSavepoint')
        const keep = await new Promise<boolean>((decide) => {
          const end = (keep: boolean): Promise<void> => {
            this.#turn = undefined
            decide(keep)
            return keep ? over : over.catch(() => {})
          }
          this.#turn = { endsAt: this.#session.idleClock + this.#timeout, end }
          this.#watchTurn()
          resolve(this.#turn)
        })
        if (keep) this.#session.prefix('closeSavepoint', true)
        else await this.#session.call('closeSavepoint', false)
      })
      over.catch(reject)
    })
  }

  /** Settles when the commit that holds, or leaves out, this transaction is over. */
  async finish(turn: Turn, keep: boolean): Promise<void> {
    if (!turn.lost) return turn.end(keep)
    if (keep) throw turn.lost
  }

  /** Rolls a transaction back from outside. Whatever it does next fails with `why`. */
  revoke(turn: Turn, why: Error): void {
    if (turn !== this.#turn) return
    turn.lost = why
    void turn.end(false)
  }

  /** Resolves once every accepted write has been answered. */
  async drain(): Promise<void> {
    this.#isDraining = true
    this.#watchTurn()
    while (this.#working) await this.#working
  }

  #watchTurn(): void {
    const holdsUpOthers = this.#group.length > 0 || this.#isDraining
    const turn = this.#turn
    if (!turn || !(holdsUpOthers || this.#waiting.first)) return
    if (holdsUpOthers && this.#session.idleClock >= turn.endsAt) {
      this.revoke(turn, busy(`this transaction held up others for ${this.#timeout} ms and was rolled back`))
      return
    }
    this.#watchdog ??= setTimeout(
      () => {
        this.#watchdog = undefined
        if (this.#turn) this.#expire()
        this.#watchTurn()
      },
      Math.min(this.#timeout, 100),
    )
  }

  #expire(): void {
    const time = this.#session.idleClock
    while (this.#waiting.first && this.#waiting.first.deadline <= time) {
      this.#take().reject(busy(`a write waited ${this.#timeout} ms for an open transaction`))
    }
  }

  #take(): Write {
    const write = this.#waiting.shift() as Write
    this.#waitingWrites--
    if (write.mode === 'transaction') this.#waitingTransactions--
    return write
  }

  async #work(): Promise<void> {
    // Waiting out the loop's turn is what lets the writes of many requests arrive together.
    for (await nextTurn(); this.#waiting.first; await nextTurn()) {
      const joins = await this.#openGroup(this.#waiting.first)
      if (joins) await this.#runGroup(joins)
      else await sleep(2)
    }
    this.#working = undefined
  }

  /** Takes the lock, and gives the test of which writes may share the first one's commit. */
  async #openGroup({ mode }: Write): Promise<((write: Write) => boolean) | undefined> {
    const session = this.#session
    try {
      await session.call('acquire', mode === 'migration')
      if (mode === 'alone') await session.call('commit')
      const isSharing = this.#waitingTransactions >= crowd && (await session.call('failuresStayLocal'))
      const fits = (mode: Mode): boolean => isStatement(mode) || (mode === 'transaction' && isSharing)
      const endsAt = fits(mode) ? performance.now() + longestGroupMs : 0
      return (next) => fits(next.mode) && this.#group.length < largestGroup && performance.now() < endsAt
    } catch (error) {
      session.tell('rollback')
      if (isBusy(error)) this.#expire()
      else this.#take().reject(translateError(error))
      return undefined
    }
  }

  async #runGroup(joins: (write: Write) => boolean): Promise<void> {
    do {
      const first = this.#take()
      const batch = [first]
      while (first.mode === 'call' && this.#waiting.first?.mode === 'call' && batch.length < largestBatch)
        batch.push(this.#take())
      const startedAt = performance.now()
      await Promise.all(batch.map(attempt))
      if (this.#waitingWrites >= crowd && performance.now() - startedAt > slowWriteMs) followCallers()
      this.#group.push(...batch)
      if (first.mode !== 'alone' && !this.#session.inTransaction)
        return this.#loseGroup(busy('a write that shared this commit undid it', first.error))
    } while (this.#waiting.first && joins(this.#waiting.first))
    try {
      await this.#session.callLater('commit')
    } catch (error) {
      return this.#loseGroup(translateError(error))
    }
    this.#onCommit()
    for (const write of this.#group.splice(0)) {
      if (write.error) write.reject(write.error)
      else write.resolve(write.result as never)
    }
  }

  /** Nothing of the group was stored. Its statements run again one by one, so that only the culprit fails. */
  #loseGroup(error: Error): void {
    this.#session.tell('rollback')
    for (const write of this.#group.splice(0).reverse()) {
      if (isStatement(write.mode)) {
        this.#waiting.unshift({ ...write, mode: 'alone', error: undefined })
        this.#waitingWrites++
      } else write.reject(error)
    }
  }
}
