import { Readable } from 'node:stream'

/** `count` bytes of a stream, after its first `skip`. A server may answer a range with more than was asked. */
export function trim(body: Readable, skip: number, count: number): Readable {
  async function* wanted(): AsyncGenerator<Buffer> {
    let at = 0
    for await (const chunk of body as AsyncIterable<Buffer>) {
      const kept = chunk.subarray(Math.max(skip - at, 0), skip + count - at)
      if (kept.length > 0) yield kept
      at += chunk.length
      if (at >= skip + count) return
    }
  }
  return Readable.from(wanted(), { objectMode: false }).once('close', () => body.destroy())
}
