import { pipeline, Readable, Transform } from 'node:stream'
import type { ByteRange, StreamContent } from './content.ts'

/** A Node.js stream, a web stream or any async iterable of text or bytes. */
export type ByteStream = AsyncIterable<string | Uint8Array>

/** Opens a body on demand. It is asked for a range only if the reply has a `size` and `ranges`. */
export type StreamOpener = (range?: ByteRange) => ByteStream | Promise<ByteStream>

export interface StreamOptions {
  /** The length in bytes, sent as `Content-Length`. A stream of any other length breaks the connection. */
  size?: number | undefined
  /** The most bytes in one write. */
  chunkSize?: number | undefined
  /** Answers `Range` requests by handing the range to the opener. */
  ranges?: boolean | undefined
  /** Sends the headers at once, and each chunk as it comes even through compression. */
  live?: boolean | undefined
}

function ignore(): void {}

export function isByteStream(value: object): value is ByteStream {
  return Symbol.asyncIterator in value
}

function toReadable(source: ByteStream): Readable {
  if (source instanceof Readable) return source
  // Unlike Readable.from, this cancels a web stream that is waiting for data.
  if (source instanceof ReadableStream)
    return Readable.fromWeb(source as Parameters<typeof Readable.fromWeb>[0])
  return Readable.from(source, { objectMode: false })
}

function inChunks(source: Readable, chunkSize: number): Readable {
  const splitter = new Transform({
    readableObjectMode: true,
    transform(chunk: Buffer, _encoding, done) {
      for (let at = 0; at < chunk.length; at += chunkSize) this.push(chunk.subarray(at, at + chunkSize))
      done()
    },
  })
  return pipeline(source, splitter, ignore)
}

export function streamContent(source: ByteStream | StreamOpener, options: StreamOptions = {}): StreamContent {
  const { size, chunkSize, ranges = false, live = false } = options
  if (chunkSize !== undefined && !(Number.isInteger(chunkSize) && chunkSize > 0)) {
    throw new RangeError(`chunkSize must be a whole number above 0, not ${chunkSize}.`)
  }
  if (ranges && (typeof source !== 'function' || size === undefined)) {
    throw new TypeError('A stream with ranges needs a size, and a function that opens it.')
  }
  // A stream that fails before it is sent would otherwise end the process. The writer still sees the error.
  const hold = (stream: ByteStream): Readable => toReadable(stream).on('error', ignore)
  let held = typeof source === 'function' ? undefined : hold(source)
  return {
    kind: 'stream',
    size,
    seekable: ranges,
    live,
    keepsChunks: chunkSize !== undefined,
    async open(range) {
      if (typeof source === 'function') held = hold(await source(range))
      const stream = held as Readable
      return chunkSize === undefined ? stream : inChunks(stream, chunkSize)
    },
    release: () => void held?.destroy(),
  }
}
