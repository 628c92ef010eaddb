import { availableParallelism } from 'node:os'
import { errors } from '../errors/kinds.ts'
import { currentCaller, followCallers } from '../http/caller.ts'
import { Turns } from '../http/turns.ts'

const MOST_WAITING = 256

// Files, compression and name lookups wait for the same pool of threads, so half of it is left to them.
const threads = Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? '', 10) || 4
const AT_ONCE = Math.max(1, Math.min(Math.floor(threads / 2), availableParallelism()))

const waiting = new Turns<() => void>()
/** Those that run, and those that wait. */
let count = 0

function tooMany(): Error {
  return errors.unavailable('The server has too many passwords to check just now. Try again shortly.', {
    code: 'HASHING_BUSY',
    headers: { 'retry-after': '10' },
  })
}

function awaitTurn(): Promise<void> {
  const client = currentCaller()?.client
  followCallers()
  return new Promise((resolve) => waiting.push(resolve, client))
}

/** Runs a slow hash in its client's turn, or rejects at once with a 503 if too many wait. */
export async function inTurn<Result>(hash: () => Promise<Result>): Promise<Result> {
  if (count >= AT_ONCE + MOST_WAITING) throw tooMany()
  if (++count > AT_ONCE) await awaitTurn()
  try {
    return await hash()
  } finally {
    count--
    waiting.shift()?.()
  }
}
