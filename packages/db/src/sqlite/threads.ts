import { createRequire } from 'node:module'
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads'
import { code } from '#thread-code'
import { Line } from '../sharing/line.ts'
import { CALLS, type Call, REPLIES, type Reply, type ThreadData } from './thread/messages.ts'

/** For reads. Each database has one more, for its writes. */
const MOST_READERS = 6
/** Milliseconds that an exit waits for a statement: ending a thread in the midst of one can crash the process. */
const LONGEST_EXIT = 5000

const readers = new Set<Thread>()
/** Writers whose database has been closed. */
const spare: Thread[] = []
const all: Thread[] = []

/** A thread that runs SQLite connections. It keeps the process alive only while it owes a reply. */
export class Thread {
  /** How many reads, read-only transactions and streams are bound to it. */
  users = 0
  /** How many calls it has not answered. */
  load = 0
  readonly #port: ThreadData['port']
  readonly #counters = new Int32Array(new SharedArrayBuffer(8))
  readonly #listeners = new Line<(reply: Reply) => void>()

  constructor() {
    const { port1, port2: port } = new MessageChannel()
    const driver = createRequire(import.meta.url).resolve('better-sqlite3')
    const workerData: ThreadData = { port, counters: this.#counters, driver }
    // The process's flags and NODE_OPTIONS may name code that is not meant to run twice.
    new Worker(code, { eval: true, execArgv: [], env: {}, workerData, transferList: [port] }).unref()
    this.#port = port1.on('message', this.#receive)
    port1.unref()
    if (all.push(this) === 1) process.on('exit', letStatementsEnd)
  }

  /** The least busy one for reads. It starts another rather than have a read wait behind a slow one. */
  static forReading(): Thread {
    const [best] = [...readers].sort((a, b) => a.load - b.load || a.users - b.users)
    const thread = best && (best.users === 0 || readers.size >= MOST_READERS) ? best : new Thread()
    readers.add(thread)
    return thread
  }

  /** One that does nothing else, until it is given back. */
  static forWriting(): Thread {
    return spare.pop() ?? new Thread()
  }

  giveBack(): void {
    spare.push(this)
  }

  send(call: Call, listener: (reply: Reply) => void): void {
    this.#port.postMessage(call)
    Atomics.add(this.#counters, CALLS, 1)
    Atomics.notify(this.#counters, CALLS)
    this.#listeners.push(listener)
    if (this.load++ === 0) this.#port.ref()
  }

  /** Blocks until every call is answered, for `patience` milliseconds at most. */
  wait(patience: number): void {
    for (const deadline = performance.now() + patience; this.load > 0; ) {
      const replies = Atomics.load(this.#counters, REPLIES)
      const reply = receiveMessageOnPort(this.#port)
      if (reply) this.#receive(reply.message)
      else if (Atomics.wait(this.#counters, REPLIES, replies, deadline - performance.now()) === 'timed-out')
        return
    }
  }

  readonly #receive = (reply: Reply): void => {
    if (--this.load === 0) this.#port.unref()
    this.#listeners.shift()?.(reply)
  }
}

function letStatementsEnd(): void {
  for (const thread of all) thread.wait(LONGEST_EXIT)
}
