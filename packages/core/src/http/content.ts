import type { Duplex, Readable } from 'node:stream'
import type { HeaderMap } from '@firesteel/headers'
import { toJson } from '../schema/to-json.ts'

/** Byte positions, both inclusive, as in `Range`. */
export interface ByteRange {
  start: number
  end: number
}

/** A value that is sent as JSON. It stays a value until a declared response schema has had its say. */
export class JsonContent {
  readonly value: unknown

  readonly #write: typeof toJson

  constructor(value: unknown, write = toJson) {
    this.value = value
    this.#write = write
  }

  serialise(write = this.#write): string {
    return write(this.value)
  }
}

/** A body that is opened only when it is about to be sent, so HEAD and 304 never read it. */
export interface StreamContent {
  readonly kind: 'stream'
  /** The length in bytes. Without one the body is sent in chunks. */
  readonly size: number | undefined
  /** Whether `open` honours a range. */
  readonly seekable: boolean
  /** Whether the headers and each chunk must reach the client at once, as an event stream's must. */
  readonly live: boolean
  /** @internal Whether each chunk must go out as a chunk of its own. */
  readonly keepsChunks?: boolean
  open(range?: ByteRange): Readable | Promise<Readable>
  /** Frees the source. It is called when the request ends, opened or not, and may be called again. */
  release(): void
}

/** The connection itself, taken over after an upgrade request. */
export interface Takeover {
  readonly kind: 'takeover'
  /**
   * Writes the 101 with `headers`, then speaks the new protocol. `head` is what arrived after the request.
   * The request ends, and its clean-ups run, when the promise settles.
   */
  run(socket: Duplex, head: Buffer, headers: HeaderMap): Promise<void>
}

/** A reply's body, as middleware sees it. */
export type Content = string | Uint8Array | StreamContent | Takeover | undefined

export function isStreamContent(content: Content | JsonContent): content is StreamContent {
  return typeof content === 'object' && 'kind' in content && content.kind === 'stream'
}

export function isTakeover(content: Content | JsonContent): content is Takeover {
  return typeof content === 'object' && 'kind' in content && content.kind === 'takeover'
}
