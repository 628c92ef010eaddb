import { statfsSync } from 'node:fs'
import { type Caller, defaultReserve, followCallers } from 'firesteel/internal'
import type { CompiledQuery } from 'kysely'
import { full } from '../faults.ts'
import type { QuickReader } from './quick-reader.ts'

/** A write of up to this many bytes, such as a session, may use the reserve. */
const SMALL_WRITE = 8 * 1024
/** What the small writes of one client may add to the last half of the reserve in an hour. Each counts as a row at least. */
const ALLOWANCE = 64 * 1024
const LEAST_ROW = 256
const HOUR = 3_600_000
const MOST_CLIENTS = 100_000
/** SQLite keeps up to this much of a transaction in memory, where the disk's own count misses it. */
const PAGE_CACHE = 16 * 1024 * 1024

const adds = /^\s*(?:insert|update|replace|with\b.*\b(?:insert|update)\b)/is

/** The bytes that a statement brings, or undefined if it stores none. The short values of an update are mostly its conditions. */
function sizeOf({ sql }: CompiledQuery, parameters: readonly unknown[]): number | undefined {
  if (!adds.test(sql)) return undefined
  const least = /^\s*update/i.test(sql) ? 64 : 0
  let size = 0
  for (const value of parameters) {
    const isText = typeof value === 'string'
    const bytes = isText ? Buffer.byteLength(value) : ArrayBuffer.isView(value) ? value.byteLength : 8
    if (bytes > least) size += bytes
  }
  return size
}

/** Keeps rows out of the last of the disk, so that there is always room to sign in and to delete. */
export class DiskReserve {
  readonly #reader: QuickReader
  readonly #reserve: number | undefined
  readonly #used = new Map<string, number>()
  #usedSince = 0
  #uncommitted = 0
  /** Far from the reserve, one look at the disk holds for a time and a number of bytes. */
  #holds = { until: 0, bytes: 0 }

  constructor(reader: QuickReader, reserve: number | undefined) {
    this.#reader = reader
    this.#reserve = reserve
  }

  readonly committed = (): void => {
    this.#uncommitted = 0
  }

  /** Throws a 507 unless there is room for the statement. */
  admit(query: CompiledQuery, parameters: readonly unknown[], caller: Caller | undefined): void {
    const size = this.#reserve === 0 ? undefined : sizeOf(query, parameters)
    if (size !== undefined) this.admitBytes(size, caller)
  }

  admitBytes(size: number, caller: Caller | undefined): void {
    this.#holds.bytes -= size + LEAST_ROW
    const isKnown = this.#holds.bytes > 0 && performance.now() < this.#holds.until
    if (!isKnown && caller?.method !== 'DELETE' && !this.#fits(size, caller))
      throw full(
        new Error(`The disk of ${this.#reader.handle.name} is at its reserve. Delete data, or add space.`),
      )
    this.#uncommitted = Math.min(this.#uncommitted + size, PAGE_CACHE)
  }

  #fits(size: number, caller: Caller | undefined): boolean {
    const { free, reserve } = this.#look()
    // It is written to the log, and then to the file.
    const needed = 2 * (size + this.#uncommitted)
    const spare = free - reserve - needed
    this.#holds = { until: performance.now() + 1000, bytes: spare / 64 }
    if (spare >= 0 || (free - needed >= reserve / 4 && this.#freedBytes() >= needed + SMALL_WRITE))
      return true
    followCallers()
    if (size > SMALL_WRITE) return false
    return free >= reserve / 2 || !caller || size === 0 || this.#draw(caller.client, size)
  }

  /** A disk that does not tell its size has no reserve. */
  #look(): { free: number; reserve: number } {
    try {
      const { blocks, bavail, bsize } = statfsSync(this.#reader.handle.name)
      if (blocks > 0)
        return { free: bavail * bsize, reserve: this.#reserve ?? defaultReserve(blocks * bsize) }
    } catch {
      // The write itself reports what is wrong.
    }
    return { free: Number.POSITIVE_INFINITY, reserve: 0 }
  }

  /** Deleting rows does not shrink the file, but leaves pages in it for later ones. */
  #freedBytes(): number {
    const count = (name: string): number => this.#reader.handle.pragma(name, { simple: true }) as number
    return count('freelist_count') * count('page_size')
  }

  #draw(client: string, size: number): boolean {
    if (Date.now() - this.#usedSince > HOUR || this.#used.size >= MOST_CLIENTS) {
      this.#used.clear()
      this.#usedSince = Date.now()
    }
    const used = (this.#used.get(client) ?? 0) + Math.max(size, LEAST_ROW)
    if (used <= ALLOWANCE) this.#used.set(client, used)
    return used <= ALLOWANCE
  }
}
