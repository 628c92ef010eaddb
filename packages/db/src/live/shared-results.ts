import { setImmediate as nextTurn } from 'node:timers/promises'
import { currentCaller } from 'firesteel/internal'
import type { QueryResult } from 'kysely'
import { LARGE_RESULT, type Portion, type PortionedQuery } from '../sharing/intake.ts'
import { sizeOf } from '../sharing/size-of.ts'

const mostStatements = 200
const mostRows = 1000
const MOST_BYTES = 8 * 1024 * 1024
/** Milliseconds. */
const LIFETIME = 1000

/** Handlers change rows in place, so each gets its own. */
function copyOf<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(copyOf) as Value
  if (value instanceof Date) return new Date(value) as Value
  if (value instanceof Uint8Array) return Buffer.from(value) as Value
  const copy = { ...value } as Record<string, unknown>
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = copyOf(copy[key])
  return Object.setPrototypeOf(copy, Object.getPrototypeOf(value))
}

interface Shared {
  readonly result: Promise<QueryResult<unknown>>
  readonly portion: Portion | undefined
  /** Set for a large result: when the run that got it last has had its turn of the event loop. */
  lent?: Promise<unknown>
}

/** What statements have given since the last change, so that the watches which it woke ask the database once. */
export class SharedResults {
  readonly #results = new Map<string, Shared>()
  #bytes = 0
  #timer: NodeJS.Timeout | undefined

  readonly clear = (): void => {
    this.#results.clear()
    this.#bytes = 0
    clearTimeout(this.#timer)
    this.#timer = undefined
  }

  get<Row>(
    { sql, parameters, portion }: PortionedQuery,
    execute: () => Promise<QueryResult<Row>>,
  ): { isBorrowed: boolean; result: Promise<QueryResult<Row>> } {
    const values = [portion?.bytes, parameters]
    const key =
      sql + JSON.stringify(values, (_key, value) => (typeof value === 'bigint' ? `${value}n` : value))
    const earlier = this.#results.get(key)
    if (earlier) return { isBorrowed: true, result: lend(earlier, portion) }
    const result = execute()
    if (this.#results.size >= mostStatements) return { isBorrowed: false, result }
    const shared: Shared = { result, portion }
    this.#results.set(key, shared)
    this.#timer ??= setTimeout(this.clear, LIFETIME).unref()
    const copied = result.then((got) => {
      const bytes = got.rows.length > mostRows ? Number.POSITIVE_INFINITY : sizeOf(got.rows)
      if (bytes >= LARGE_RESULT) shared.lent = Promise.resolve()
      if (this.#bytes + bytes <= MOST_BYTES) this.#bytes += bytes
      else if (this.#results.get(key) === shared) this.#results.delete(key)
      return copyOf(got)
    })
    return { isBorrowed: false, result: copied }
  }
}

/** Each run makes JSON of its copy, so a large result goes to one at a time. */
async function lend<Row>(shared: Shared, portion: Portion | undefined): Promise<QueryResult<Row>> {
  const result = await shared.result
  if (shared.lent) {
    shared.lent = shared.lent.then(() => nextTurn())
    await shared.lent
    currentCaller()?.resume()
  }
  if (portion) portion.isCut = shared.portion?.isCut === true
  return copyOf(result) as QueryResult<Row>
}
