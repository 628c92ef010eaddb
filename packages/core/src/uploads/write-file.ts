import { type FileHandle, link, mkdir, open, rename, rm, stat } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'
import { toPath } from '../replies/file.ts'
import { codeOf, DiskRoom, explainFullDisk } from './disk-room.ts'
import { sweepOnce, Unfinished } from './unfinished.ts'

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>

export function isPath(target: unknown): target is string | URL {
  return typeof target === 'string' || target instanceof URL
}

/** Each write is a trip to the thread pool, which costs more than copying one chunk of an upload. */
export const BYTES_A_WRITE = 256 * 1024

async function writeAll(file: FileHandle, chunk: Uint8Array): Promise<void> {
  // A write to a disk that is filling up takes less than it was given.
  for (let at = 0; at < chunk.length; ) at += (await file.write(chunk, at)).bytesWritten
}

/** Fills one buffer while the other is written. Chunks are copied, since their source may reuse its memory. */
async function writeChunks(chunks: Chunks, write: (bytes: Buffer) => Promise<void>): Promise<number> {
  let buffer: Buffer = Buffer.allocUnsafe(BYTES_A_WRITE)
  let spare: Buffer | undefined
  let size = 0
  let writing: Promise<void> | undefined
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      const filled = size % BYTES_A_WRITE
      const slice = chunk.subarray(at, at + BYTES_A_WRITE - filled)
      buffer.set(slice, filled)
      at += slice.length
      size += slice.length
      if (filled + slice.length < BYTES_A_WRITE) break
      await writing
      const full = buffer
      writing = write(full)
      // Its failure is met at the next await, which may be a long way off.
      writing.catch(() => {})
      buffer = spare ?? Buffer.allocUnsafe(BYTES_A_WRITE)
      spare = full
    }
  }
  await writing
  await write(buffer.subarray(0, size % BYTES_A_WRITE))
  return size
}

const BYTES_A_FLUSH = 16 * 1024 * 1024
/** Each holds a thread of the pool, so the process has one at a time. */
let isFlushingEarly = false

/** Flushes a large file while the rest of it arrives, so that little is left to wait for at its end. */
class Flusher {
  readonly #file: FileHandle
  #unflushed = 0
  #early: Promise<void> = Promise.resolve()

  constructor(file: FileHandle) {
    this.#file = file
  }

  count(bytes: number): void {
    this.#unflushed += bytes
    if (this.#unflushed < BYTES_A_FLUSH || isFlushingEarly) return
    this.#unflushed = 0
    isFlushingEarly = true
    // A disk reports a failed write only once, so that failure is kept for the end.
    this.#early = this.#early.then(() => this.#file.datasync())
    const done = (): void => {
      isFlushingEarly = false
    }
    this.#early.then(done, done)
  }

  async finish(): Promise<void> {
    await this.#early
    await this.#file.sync()
  }
}

interface WriteOptions {
  /** The bytes to leave free on the disk, if not the default. */
  reserve: number | undefined
  durable?: boolean
}

/** Writes a new file and gives its size. After any failure the file is closed and gone. */
export async function writeNewFile(
  path: string,
  chunks: Chunks,
  { reserve, durable = true }: WriteOptions,
): Promise<number> {
  const room = new DiskRoom(dirname(path), reserve)
  try {
    const file = await open(path, 'wx')
    try {
      const flusher = durable ? new Flusher(file) : undefined
      const size = await writeChunks(chunks, async (bytes) => {
        await room.use(bytes.length, () => writeAll(file, bytes))
        flusher?.count(bytes.length)
      })
      await flusher?.finish()
      return size
    } finally {
      // This waits for a write that is still under way.
      await file.close()
    }
  } catch (error) {
    await rm(path, { force: true })
    throw explainFullDisk(error)
  }
}

export async function syncPath(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags)
  await handle.sync().finally(() => handle.close())
}

/** A new name is only as durable as the folder that lists it. Windows cannot open a folder, and needs no flush. */
export async function syncDirectory(path: string): Promise<void> {
  if (process.platform === 'win32') return
  await syncPath(path, 'r').catch((error) => {
    // Some network and user-space file systems cannot flush a folder.
    if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'ENOTSUP') throw error
  })
}

/** Makes a folder and its parents, durably. */
export async function makeDirectory(path: string): Promise<void> {
  const first = await mkdir(path, { recursive: true })
  if (first === undefined) return
  for (let made = path; made.length >= first.length; made = dirname(made)) await syncDirectory(dirname(made))
}

/** Gives a finished file its name, in one step that survives a crash. */
export async function moveIntoPlace(from: string, to: string): Promise<void> {
  try {
    await makeDirectory(dirname(to))
    await rename(from, to)
    await syncDirectory(dirname(to))
  } catch (error) {
    await rm(from, { force: true })
    throw explainFullDisk(error)
  }
}

/**
 * Saves at a path by way of a temporary name beside it, so the path never holds half a file.
 * `original` is a file with the same bytes: on the same volume it is linked, not copied.
 */
export async function saveAtPath(
  target: string | URL,
  chunks: Chunks,
  reserve: number | undefined,
  original?: string,
): Promise<{ size: number }> {
  const path = resolve(toPath(target))
  await makeDirectory(dirname(path)).catch((error) => Promise.reject(explainFullDisk(error)))
  // Not awaited, nor reported: the folder is the app's own, and may be large or not ours to list.
  sweepOnce(dirname(path)).catch(() => {})
  const temporary = new Unfinished(dirname(path), '.')
  try {
    if (original === undefined || !(await linkDurably(original, temporary.path)))
      await writeNewFile(temporary.path, chunks, { reserve })
    const { size } = await stat(temporary.path)
    await moveIntoPlace(temporary.path, path)
    return { size }
  } finally {
    temporary.end()
  }
}

/** False across volumes, and on a file system that has no links. */
async function linkDurably(original: string, path: string): Promise<boolean> {
  try {
    await syncPath(original, 'r+')
    await link(original, path)
    return true
  } catch {
    return false
  }
}
