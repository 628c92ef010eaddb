import { createRequire } from 'node:module'
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads'
import { Line } from 'firesteel/internal'
import { code } from '#thread-code'
import { awaitChange, CALLS, type Call, REPLIES, type Reply, type ThreadData } from './thread/messages.ts'

/** For reads. Each database has one more, for its writes. */
const MOST_READERS = 6
/** Milliseconds for which the main thread waits for a quick call. */
const PATIENCE = 1
/** Milliseconds that an exit waits for a statement: ending a thread in the midst of one can crash the process. */
const LONGEST_EXIT = 5000

/**
 * - `quick`: the main thread stands still for the reply, for a moment. Most come within it, and then cost no turn of the loop.
 * - `slow`: it goes on at once.
 * - `withNext`: the call is sent only with the next one.
 */
export type Haste = 'quick' | 'slow' | 'withNext'

const readers = new Set<Thread>()
/** Writers whose database has been closed. */
const spare: Thread[] = []
const all: Thread[] = []

/** A thread that runs SQLite connections. It keeps the process alive only while it owes a reply. */
export class Thread {
  /** How many reads, read-only transactions and streams are bound to it. */
  users = 0
  /** How many messages it has not answered. */
  load = 0
  readonly #port: ThreadData['port']
  readonly #counters = new Int32Array(new SharedArrayBuffer(8))
  readonly #listeners = new Line<(reply: Reply) => void>()
  readonly #outbox: Call[] = []
  #fault: Reply['fault']
  #isDue = false
  #isQuick = false

  /** One that `yields` lets the main thread go first, where they share a core. */
  constructor(yields: boolean) {
    const { port1, port2: port } = new MessageChannel()
    const driver = createRequire(import.meta.url).resolve('better-sqlite3')
    const workerData: ThreadData = { port, counters: this.#counters, driver, yields }
    // The process's flags and NODE_OPTIONS may name code that is not meant to run twice.
    new Worker(code, { eval: true, execArgv: [], env: {}, workerData, transferList: [port] })
      .on('error', (error) => this.#fail(error))
      .unref()
    this.#port = port1.on('message', this.#receive)
    port1.unref()
    if (all.push(this) === 1) process.on('exit', letStatementsEnd)
  }

  /** The least busy one for reads. It starts another rather than have a read wait behind a slow one. */
  static forReading(): Thread {
    const [best] = [...readers].sort((a, b) => a.load - b.load || a.users - b.users)
    const thread = best && (best.users === 0 || readers.size >= MOST_READERS) ? best : new Thread(true)
    readers.add(thread)
    return thread
  }

  /** One that does nothing else, until it is given back. */
  static forWriting(): Thread {
    return spare.pop() ?? new Thread(false)
  }

  giveBack(): void {
    if (!this.#fault) spare.push(this)
  }

  /** Calls that are made together cross in one message, since crossing costs more than most statements. */
  send(call: Call, haste: Haste, listener: (reply: Reply) => void): void {
    this.#listeners.push(listener)
    if (this.#fault) {
      queueMicrotask(() => this.#fail(this.#fault as Error))
      return
    }
    this.#outbox.push(call)
    this.#isQuick ||= haste === 'quick'
    if (haste === 'withNext' || this.#isDue) return
    this.#isDue = true
    void Promise.resolve().then(() => this.wait(this.#isQuick && this.load === 0 ? PATIENCE : 0))
  }

  /** Sends what is waiting, and blocks until every call is answered, for `patience` milliseconds at most. */
  wait(patience: number): void {
    this.#isDue = this.#isQuick = false
    if (this.#outbox.length > 0) {
      this.#port.postMessage(this.#outbox.splice(0))
      Atomics.add(this.#counters, CALLS, 1)
      Atomics.notify(this.#counters, CALLS)
      if (this.load++ === 0) this.#port.ref()
    }
    for (const deadline = performance.now() + patience; patience > 0 && this.load > 0; ) {
      const replies = Atomics.load(this.#counters, REPLIES)
      const received = receiveMessageOnPort(this.#port)
      if (received) this.#receive(received.message)
      else if (!awaitChange(this.#counters, REPLIES, replies, deadline - performance.now())) return
    }
  }

  /** It could not start, as for want of file descriptors, or it has run out of memory. */
  #fail({ name, message }: Error): void {
    const fault = { name, message, code: undefined }
    this.#fault = fault
    readers.delete(this)
    this.#port.close()
    this.load = this.#outbox.length = 0
    while (this.#listeners.first) this.#listeners.shift()?.({ fault, inTransaction: false, took: 0 })
  }

  readonly #receive = (replies: Reply[]): void => {
    if (--this.load === 0) this.#port.unref()
    for (const reply of replies) this.#listeners.shift()?.(reply)
  }
}

function letStatementsEnd(): void {
  for (const thread of all) thread.wait(LONGEST_EXIT)
}
