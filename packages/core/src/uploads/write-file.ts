import { randomBytes } from 'node:crypto'
import { type FileHandle, link, mkdir, open, rename, rm } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import { HttpError } from '../errors/http-error.ts'
import { toPath } from '../replies/file.ts'

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code
}

export function isPath(target: unknown): target is string | URL {
  return typeof target === 'string' || target instanceof URL
}

/** A full disk is the one fault of the file system that a client is told about. */
export function explainFullDisk(error: unknown): unknown {
  if (!['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error) ?? '')) return error
  const options = { code: 'STORAGE_FULL', expose: true, cause: error }
  return new HttpError(507, 'The server has no room for this file. Nothing of it was kept.', options)
}

/** Each write is a trip to the thread pool, which costs more than copying one chunk of an upload. */
const BYTES_A_WRITE = 256 * 1024

async function writeAll(file: FileHandle, chunk: Uint8Array): Promise<void> {
  // A write to a disk that is filling up takes less than it was given.
  for (let at = 0; at < chunk.length; ) at += (await file.write(chunk, at)).bytesWritten
}

/** Fills one buffer while the other is written. Chunks are copied, since their source may reuse its memory. */
async function writeChunks(file: FileHandle, chunks: Chunks): Promise<number> {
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
      writing = writeAll(file, full)
      // Its failure is met at the next await, which may be a long way off.
      writing.catch(() => {})
      buffer = spare ?? Buffer.allocUnsafe(BYTES_A_WRITE)
      spare = full
    }
  }
  await writing
  await writeAll(file, buffer.subarray(0, size % BYTES_A_WRITE))
  return size
}

/** Writes a new file and gives its size. After any failure the file is closed and gone. */
export async function writeNewFile(path: string, chunks: Chunks, { durable = true } = {}): Promise<number> {
  try {
    const file = await open(path, 'wx')
    try {
      const size = await writeChunks(file, chunks)
      if (durable) await file.sync()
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

async function sync(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags)
  await handle.sync().finally(() => handle.close())
}

/** A new name is only as durable as the folder that lists it. Windows cannot open a folder, and needs no flush. */
async function syncDirectory(path: string): Promise<void> {
  if (process.platform === 'win32') return
  await sync(path, 'r').catch((error) => {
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
export async function saveAtPath(target: string | URL, chunks: Chunks, original?: string): Promise<void> {
  const path = resolve(toPath(target))
  const temporary = join(dirname(path), `.${randomBytes(12).toString('hex')}.part`)
  await makeDirectory(dirname(path)).catch((error) => Promise.reject(explainFullDisk(error)))
  if (original === undefined || !(await linkDurably(original, temporary)))
    await writeNewFile(temporary, chunks)
  await moveIntoPlace(temporary, path)
}

/** False across volumes, and on a file system that has no links. */
async function linkDurably(original: string, path: string): Promise<boolean> {
  try {
    await sync(original, 'r+')
    await link(original, path)
    return true
  } catch {
    return false
  }
}
