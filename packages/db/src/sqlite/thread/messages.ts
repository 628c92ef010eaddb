import { availableParallelism } from 'node:os'
import type { MessagePort } from 'node:worker_threads'

/** Places in the shared counters. Either side waits on one, since a port's event takes a turn of an event loop. */
export const CALLS = 0
export const REPLIES = 1

/** Milliseconds of looking before going to sleep. Waking another core takes longer than most statements. */
const SPIN = availableParallelism() > 1 ? 0.15 : 0

/** Waits until a counter is no longer what was seen, and says whether that came in time. */
export function awaitChange(counters: Int32Array, at: number, seen: number, patience: number): boolean {
  for (const end = performance.now() + SPIN; performance.now() < end; )
    if (Atomics.load(counters, at) !== seen) return true
  return Atomics.wait(counters, at, seen, patience) !== 'timed-out'
}

export interface ThreadData {
  port: MessagePort
  counters: Int32Array
  /** The path of better-sqlite3. */
  driver: string
  yields: boolean
}

/** The method `open` makes the session. */
export type Call = [session: number, method: string, args: unknown[]]

/** A message holds a list of calls, and is answered by the list of their replies. */
export interface Reply {
  value?: unknown
  fault?: { name: string; message: string; code: string | undefined }
  inTransaction: boolean
  /** Milliseconds. */
  took: number
}
