import type { HttpError } from '../errors/http-error.ts'
import { errors } from '../errors/kinds.ts'

/** What requests may bring. Set them in `serve`, or for one route in its options. Sizes are in bytes. */
export interface Limits {
  /** A body that is read whole: JSON, a form, text or bytes. Default 1 MiB. */
  body: number
  /** Nesting in JSON, queries and forms. Default 64. */
  depth: number
  /** Keys in a query or form. Default 1,000. */
  keys: number
  /** Milliseconds for a body that is read whole to arrive. Default 60,000. */
  bodyTimeout: number
  /** Milliseconds that a streamed body may go without a byte while we wait for one. Default 30,000. */
  stallTimeout: number
  /** Milliseconds that a client may take nothing of a streamed reply. Default 120,000. */
  sendTimeout: number
  /** A multipart request as a whole. Default 10 MiB. */
  upload: number
  /** One file of an upload. By default only `upload` bounds it. */
  file: number
  /** One text field of an upload. Default 1 MiB. */
  field: number
  /** Parts in an upload. Default 100. */
  parts: number
  /** How much of a file stays in memory before it goes to disk. Default 256 KiB. */
  spill: number
  /** The text fields of an upload together. By default 10 MiB, ten times `field`, or `body`: whichever is most. */
  fields?: number
  /** All that the app holds in memory for its clients. One client gets about half. By default a quarter of the heap. */
  memory?: number
  /** Sockets and event streams of one account or address. By default only `memory` bounds them. */
  connections?: number
  /** Milliseconds of the server's time that one account or address may use each second. Default 250. */
  time?: number
  /** What stays free on a disk when an upload is written to a path. By default as for `diskStore`. */
  reserve?: number
}

const KIB = 1024
const MIB = 1024 * KIB

export const defaultLimits: Readonly<Limits> = {
  body: MIB,
  depth: 64,
  keys: 1000,
  bodyTimeout: 60_000,
  stallTimeout: 30_000,
  sendTimeout: 120_000,
  upload: 10 * MIB,
  file: Number.POSITIVE_INFINITY,
  field: MIB,
  parts: 100,
  spill: 256 * KIB,
}

/** The others have defaults that are worked out where they apply. */
const limitNames = [...Object.keys(defaultLimits), 'fields', 'memory', 'connections', 'time', 'reserve']

export const DEFAULT_TIME = 250

let heapLimit: number | undefined

/** Text can take twice its size, and the app and the garbage collector need room too. */
export function defaultMemory(): number {
  heapLimit ??= process.getBuiltinModule('node:v8').getHeapStatistics().heap_size_limit
  return Math.floor(heapLimit / 4 / MIB) * MIB
}

/** Whoever raised `field` or `body` means to take that much text. */
export function fieldsLimit({ fields, field, body }: Limits): number {
  return fields ?? Math.max(10 * MIB, 10 * field, body)
}

/** What is wrong with limits as they were given. One that is not a number would silently limit nothing. */
export function limitFaults(limits: Partial<Limits> = {}): string[] {
  return Object.entries(limits).flatMap(([name, value]) => {
    if (!limitNames.includes(name)) {
      return `has the unknown limit "${name}". The limits are ${limitNames.join(', ')}.`
    }
    return typeof value === 'number' && value >= 0
      ? []
      : `needs a number of 0 or more for the limit "${name}".`
  })
}

/** A size for a message: `1 MiB`, `256 KiB`, `1000 bytes`. */
export function formatSize(bytes: number): string {
  for (const [unit, size] of [
    ['GiB', KIB * MIB],
    ['MiB', MIB],
    ['KiB', KIB],
  ] as const) {
    if (bytes >= size && bytes % size === 0) return `${bytes / size} ${unit}`
  }
  return `${bytes} bytes`
}

export function bodyTooLarge(limit: number, isInflated = false): HttpError<413> {
  const message = `The request body ${isInflated ? 'inflates to more' : 'is larger'} than the limit of ${formatSize(limit)}.`
  return errors.payloadTooLarge(message, { code: 'REQUEST_TOO_LARGE', metadata: { limit } })
}

/** A delay that `setTimeout` takes: beyond 32 bits it would fire at once. */
export function timerDelay(milliseconds: number): number {
  return Math.min(milliseconds, 2 ** 31 - 1)
}
