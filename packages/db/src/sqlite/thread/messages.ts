import type { MessagePort } from 'node:worker_threads'

/** Places in the shared counters. Either side waits on one, since a port's event takes a turn of an event loop. */
export const CALLS = 0
export const REPLIES = 1

export interface ThreadData {
  port: MessagePort
  counters: Int32Array
  /** The path of better-sqlite3. */
  driver: string
}

/** The method `open` makes the session. */
export type Call = [session: number, method: string, args: unknown[]]

/** Calls are answered in their order. */
export interface Reply {
  value?: unknown
  fault?: { name: string; message: string; code: string | undefined }
  inTransaction: boolean
  /** Milliseconds. */
  took: number
}
