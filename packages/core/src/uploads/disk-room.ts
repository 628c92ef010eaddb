import { statfs } from 'node:fs/promises'
import { HttpError } from '../errors/http-error.ts'

const MIB = 1024 * 1024
/** A file system can also run out of names. */
const RESERVED_INODES = 16

/** Bytes that this process is about to write, which the disk's own count does not show yet. */
let underWay = 0
let everWritten = 0

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code
}

function storageFull(cause: unknown): HttpError<507> {
  const options = { code: 'STORAGE_FULL', expose: true, cause }
  return new HttpError(507, 'The server has no room for this file. Nothing of it was kept.', options)
}

/** A full disk is the one fault of the file system that a client is told about. */
export function explainFullDisk(error: unknown): unknown {
  return ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error) ?? '') ? storageFull(error) : error
}

export function assertReserve(owner: string, reserve: unknown): void {
  if (reserve === undefined || (typeof reserve === 'number' && reserve >= 0)) return
  throw new RangeError(`${owner} needs a number of bytes, 0 or more, for reserve.`)
}

export function defaultReserve(size: number): number {
  return Math.min(Math.max(size / 10, 16 * MIB), 256 * MIB, size / 4)
}

/** The bytes that a folder's disk has free beyond its reserve. A disk that does not tell its size has no reserve. */
export async function spareRoom(directory: string, reserve: number | undefined): Promise<number> {
  const disk = reserve === 0 ? undefined : await statfs(directory).catch(() => undefined)
  if (!disk?.blocks) return Number.POSITIVE_INFINITY
  if (disk.files > 0 && disk.ffree < RESERVED_INODES) return -1
  return disk.bavail * disk.bsize - (reserve ?? defaultReserve(disk.blocks * disk.bsize))
}

/** Keeps one file's writes out of its disk's reserve, however many files are written at once. */
export class DiskRoom {
  readonly #directory: string
  readonly #reserve: number | undefined
  /** Far from the reserve, one look at the disk holds for a time and a number of bytes. */
  #holdsUntil = { time: 0, written: 0 }

  constructor(directory: string, reserve: number | undefined) {
    this.#directory = directory
    this.#reserve = reserve
  }

  /** Runs `write` if there is room for `size` bytes, and otherwise rejects with a 507. */
  async use(size: number, write: () => Promise<void>): Promise<void> {
    underWay += size
    everWritten += size
    try {
      if (everWritten > this.#holdsUntil.written || performance.now() > this.#holdsUntil.time)
        await this.#look()
      await write()
    } finally {
      underWay -= size
    }
  }

  async #look(): Promise<void> {
    const [needed, written] = [underWay, everWritten]
    const spare = (await spareRoom(this.#directory, this.#reserve)) - needed
    if (spare < 0) {
      throw storageFull(
        new Error(`The disk of ${this.#directory} is at its reserve. Delete files, or add space.`),
      )
    }
    this.#holdsUntil = { time: performance.now() + 1000, written: written + spare / 64 }
  }
}
