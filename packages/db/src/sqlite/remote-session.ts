import { errors } from 'firesteel'
import { loadSqlite } from '../driver-package.ts'
import type { Reply } from './thread/messages.ts'
import type { Batch, Session, SessionSettings } from './thread/session.ts'
import type { Thread } from './threads.ts'

/** Milliseconds for which the main thread stands still for a reply. Most come sooner, and then cost no turn of the loop. */
const PATIENCE = 1
/** The same, for the few calls that cannot be answered later. */
const LONGEST_BLOCK = 60_000

type Method = Exclude<keyof Session, 'handle'>
type Args<Name extends Method> = Parameters<Session[Name]>
type Value<Name extends Method> = ReturnType<Session[Name]>

let count = 0
let SqliteError: ReturnType<typeof loadSqlite>['SqliteError'] | undefined

function errorOf({ name, message, code }: NonNullable<Reply['fault']>): Error {
  if (code === 'INVALID_VALUE') return errors.badRequest(message, { code })
  SqliteError ??= loadSqlite().SqliteError
  if (name === 'SqliteError') return new SqliteError(message, code as string)
  return new (name === 'RangeError' ? RangeError : name === 'TypeError' ? TypeError : Error)(message)
}

/** A connection that lives on another thread, so that its statements hold up no request. Calls run in their order. */
export class RemoteSession {
  readonly thread: Thread
  readonly opened: Promise<unknown>
  /** As of the last reply. */
  inTransaction = false
  /** The milliseconds that the thread has spent on its calls. */
  spent = 0
  readonly #id = ++count
  #busySince = 0
  #unanswered = 0

  constructor(thread: Thread, settings: SessionSettings) {
    this.thread = thread
    this.opened = this.#send('open', [settings])
    // Its first call fails too.
    this.opened.catch(() => {})
  }

  /** A clock that stands still while the thread works, so that waiting for a slow statement is not held against anyone. */
  get idleClock(): number {
    return (this.#unanswered > 0 ? this.#busySince : performance.now()) - this.spent
  }

  /** For a call that is likely to be quick. */
  call<Name extends Method>(method: Name, ...args: Args<Name>): Promise<Value<Name>> {
    const result = this.callLater(method, ...args)
    if (this.thread.load === this.#unanswered) this.thread.wait(PATIENCE)
    return result
  }

  callLater<Name extends Method>(method: Name, ...args: Args<Name>): Promise<Value<Name>> {
    return this.#send(method, args) as Promise<Value<Name>>
  }

  /** For a call whose failure shows in those after it. */
  tell<Name extends Method>(method: Name, ...args: Args<Name>): void {
    this.#send(method, args).catch(() => {})
  }

  /** Blocks the main thread until the calls before it are done too. */
  callNow<Name extends Method>(method: Name, ...args: Args<Name>): Value<Name> {
    let got: Reply | undefined
    this.thread.send([this.#id, method, args], (reply) => {
      got = reply
    })
    this.thread.wait(LONGEST_BLOCK)
    if (!got) throw new Error(`SQLite gave no answer in ${LONGEST_BLOCK} ms.`)
    if (got.fault) throw errorOf(got.fault)
    return got.value as Value<Name>
  }

  /** A statement's rows, a batch at a time. */
  async *batches(sql: string, parameters: unknown[], most: number): AsyncGenerator<Batch> {
    let batch = await this.call('run', sql, parameters, most)
    try {
      yield batch
      while (batch.cursor !== undefined) {
        batch = await this.callLater('more', batch.cursor)
        yield batch
      }
    } finally {
      if (batch.cursor !== undefined) this.tell('stop', batch.cursor)
    }
  }

  #send(method: string, args: unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.thread.send([this.#id, method, args], (reply) => {
        this.#unanswered--
        this.#busySince += reply.took
        this.spent += reply.took
        this.inTransaction = reply.inTransaction
        if (reply.fault) reject(errorOf(reply.fault))
        else resolve(reply.value)
      })
      if (this.#unanswered++ === 0) this.#busySince = performance.now()
    })
  }
}
