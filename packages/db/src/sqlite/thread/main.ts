// What a thread runs. The build bundles it into one text, `#thread-code`, since an app's own bundle leaves no file to start from.
import { createRequire } from 'node:module'
import { getPriority, setPriority } from 'node:os'
import { receiveMessageOnPort, workerData } from 'node:worker_threads'
import { awaitChange, CALLS, type Call, REPLIES, type Reply, type ThreadData } from './messages.ts'
import { Session, type SessionSettings } from './session.ts'

/** Milliseconds that it waits for the next call before it goes back to its event loop, from which it wakes more slowly. */
const LINGER = 2

/** It then gets about a fifth of what the main thread gets, while both have work for one core. */
const NICENESS = 7

const { port, counters, driver, yields } = workerData as ThreadData
const sessions = new Map<number, Session>()

// Only on Linux does each thread have a priority of its own.
if (yields && process.platform === 'linux') {
  try {
    setPriority(Math.min(19, getPriority() + NICENESS))
  } catch {
    // A sandbox may forbid it, and reads work without.
  }
}

function perform([id, method, args]: Call): unknown {
  if (method === 'open')
    return void sessions.set(id, new Session(createRequire(driver)(driver), args[0] as SessionSettings))
  const session = sessions.get(id)
  if (!session) throw new TypeError('The database connection is not open')
  if (method === 'close') sessions.delete(id)
  return Reflect.apply(session[method as keyof Session] as () => unknown, session, args)
}

function replyTo(call: Call): Reply {
  const start = performance.now()
  const reply: Reply = { inTransaction: false, took: 0 }
  try {
    reply.value = perform(call)
  } catch (error) {
    const { name, message, code } = error as Error & { code?: string }
    reply.fault = { name, message, code }
  }
  reply.inTransaction = sessions.get(call[0])?.handle.inTransaction ?? false
  reply.took = performance.now() - start
  return reply
}

function answer(calls: Call[]): void {
  port.postMessage(calls.map(replyTo))
  Atomics.add(counters, REPLIES, 1)
  Atomics.notify(counters, REPLIES)
}

port.on('message', (first: Call[]) => {
  answer(first)
  for (;;) {
    const calls = Atomics.load(counters, CALLS)
    const next = receiveMessageOnPort(port)
    if (next) answer(next.message)
    else if (!awaitChange(counters, CALLS, calls, LINGER)) return
  }
})
