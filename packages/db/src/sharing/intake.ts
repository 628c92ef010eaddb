import { errors } from 'firesteel'
import { type Caller, defaultMemory, followCallers, hasCallers } from 'firesteel/internal'
import type { CompiledQuery } from 'kysely'
import { busy } from '../faults.ts'
import { hurryWhatFollows } from './slots.ts'

/** Results from this size on are handed out one at a time. */
export const LARGE_RESULT = 256 * 1024
/** One up to this size is never refused for what others hold. It is more than a page takes. */
const MODEST_RESULT = 4 * 1024 * 1024
/** Milliseconds of one query, from which it matters whose it was. */
const SLOW_QUERY = 10
/** About how many bytes of a result the event loop takes in, in a millisecond. */
const BYTES_A_MILLISECOND = 200_000

/** Lets a query's result end once it has this many bytes, and tells whether it did. */
export interface Portion {
  readonly bytes: number
  isCut: boolean
}

export interface PortionedQuery extends CompiledQuery {
  readonly portion?: Portion | undefined
}

/** The bytes of all results that are on their way into this process. */
let arriving = 0
let nextPortion: Portion | undefined

/** Applies to the query that `execute` starts at once. Kysely has no place for it, and a plugin would cost the fast path. */
export function inPortion<Result>(portion: Portion, execute: () => Result): Result {
  nextPortion = portion
  try {
    return execute()
  } finally {
    nextPortion = undefined
  }
}

export function withPortion(query: CompiledQuery): PortionedQuery {
  const portion = nextPortion
  nextPortion = undefined
  return portion ? { portion, ...query } : query
}

/** Counts a result as it arrives, so that one which is too large is refused before it fills the heap. */
export class Intake {
  readonly #portion: Portion | undefined
  readonly #limit: number
  readonly #caller: Caller | undefined
  #bytes = 0
  #dropped = 0

  /** A script has no limit of its own accord: nobody else can make its results larger. */
  constructor({ portion }: PortionedQuery, limit: number | undefined, caller: Caller | undefined) {
    this.#portion = portion
    this.#limit = limit ?? (hasCallers() ? defaultMemory() / 2 : Number.POSITIVE_INFINITY)
    this.#caller = caller
  }

  /** Says whether more is wanted, or throws. `rows` is how many there are by now. */
  add(bytes: number, rows: number): boolean {
    this.#bytes += bytes
    arriving += bytes
    const limit = this.#limit
    if (this.#bytes > limit) {
      const advice = 'Read it with paginate() or stream(), or raise largestResult in openDatabase().'
      throw errors.database(`A query gave more than ${limit} bytes. ${advice}`, { code: 'RESULT_TOO_LARGE' })
    }
    if (arriving > limit && this.#bytes > MODEST_RESULT) throw busy('too many large results are on their way')
    // The last row only tells that there is another page.
    if (!this.#portion || this.#bytes <= this.#portion.bytes || rows < 2) return true
    this.#portion.isCut = true
    return false
  }

  /** For what has come after the last row that was wanted. */
  drop(bytes: number): void {
    this.#dropped += bytes
  }

  /** Charges its caller, for the milliseconds that the database took and for the bytes. */
  end(took: number): void {
    arriving -= this.#bytes
    if (this.#bytes >= LARGE_RESULT) hurryWhatFollows()
    charge(this.#caller, took + (this.#bytes + this.#dropped) / BYTES_A_MILLISECOND)
    this.#caller?.resume()
  }
}

export function charge(caller: Caller | undefined, milliseconds: number): void {
  if (milliseconds >= SLOW_QUERY) followCallers()
  caller?.charge(milliseconds)
}
