import { createReadStream } from 'node:fs'
import type { HttpRequest } from '../http/http-request.ts'
import { defaultLimits } from '../input/limits.ts'
import type { FileStore, SavedFile } from './file-store.ts'
import type { Part } from './part.ts'
import { type Directory, spill } from './spill.ts'
import { isPath, saveAtPath } from './write-file.ts'

/** Where files go that outgrow memory: a store, a folder, or the default folder. */
export type Place = FileStore | Directory

/** Where a file's bytes wait while the handler runs. */
export interface Holding {
  readonly size: number
  chunks(): AsyncIterable<Buffer>
  /** The bytes, if they are in memory. */
  readonly bytes?: Buffer
  /** A quicker way than a copy of `chunks()`, where there is one. */
  saveAt?(path: string | URL): Promise<{ size: number }>
  /** Gives up a file that is in this store already, so that it outlasts the request. */
  handOver?(store: FileStore): SavedFile | undefined
}

/** An app sweeps stored files that have had no row for a day. One that has waited half that is copied afresh. */
const LONGEST_WAIT = 12 * 60 * 60 * 1000

function inMemory(bytes: Buffer): Holding {
  return {
    size: bytes.length,
    bytes,
    async *chunks() {
      yield bytes
    },
  }
}

async function onDisk(part: Part, request: HttpRequest, directory: Directory): Promise<Holding> {
  const { path, size } = await spill(part.content.through(), request, directory)
  async function* chunks(): AsyncGenerator<Buffer> {
    yield* createReadStream(path)
  }
  let isLinked = false
  return {
    size,
    chunks,
    saveAt(target) {
      // Two links would be one file, and a change to either would show in both.
      const original = isLinked ? undefined : path
      isLinked = true
      return saveAtPath(target, chunks(), request.limits.reserve, original)
    },
  }
}

async function inStore(part: Part, request: HttpRequest, store: FileStore): Promise<Holding> {
  const saved = await part.saveTo(store)
  const since = Date.now()
  let isKept = false
  request.defer(() => isKept || store.delete(saved.key))
  return {
    size: saved.size,
    async *chunks() {
      yield* await store.get(saved.key)
    },
    handOver(target) {
      if (target !== store || isKept || request.hasEnded || Date.now() - since > LONGEST_WAIT)
        return undefined
      isKept = true
      return saved
    },
  }
}

/** Takes in a whole file: in memory up to the spill limit while there is room, and else in a folder or a store. */
export async function hold(part: Part, request: HttpRequest, place: Place): Promise<Holding> {
  const { limits, claim } = request
  const isSmall = (await part.content.fill(limits.spill + 1)) <= limits.spill
  // Whoever raised `spill` may have no disk to write to.
  if (isSmall && (claim.fitsEasily || limits.spill > defaultLimits.spill)) return inMemory(await part.bytes())
  return place === undefined || isPath(place) ? onDisk(part, request, place) : inStore(part, request, place)
}
