// The clients ping through this too, so browsers load it: it imports nothing.

/** Text goes as UTF-8. A ping has room for 125 bytes (RFC 6455 §5.5). */
export type PingPayload = string | Uint8Array

/** The part of a `ws` socket that pings. */
export interface Pings {
  readonly readyState: number
  ping(payload: Uint8Array): void
  on(event: 'pong' | 'close', listener: (payload: Uint8Array | number) => void): unknown
  off(event: 'pong' | 'close', listener: (payload: Uint8Array | number) => void): unknown
}

export function bytesOf(payload: PingPayload, frame: 'ping' | 'pong'): Uint8Array {
  const bytes = payload instanceof Uint8Array ? Uint8Array.from(payload) : new TextEncoder().encode(payload)
  if (bytes.length <= 125) return bytes
  throw new RangeError(
    `A ${frame} holds up to 125 bytes, and this has ${bytes.length}. Send it as a message.`,
  )
}

/** Gives the milliseconds until the pong that repeats the payload, or `undefined` if the socket closes first. */
export async function ping(socket: Pings, payload?: PingPayload): Promise<number | undefined> {
  const sentAt = performance.now()
  const bytes = bytesOf(payload ?? `${sentAt}`, 'ping')
  if (socket.readyState !== 1) return undefined
  return new Promise((resolve) => {
    const settle = (pong: Uint8Array | number): void => {
      if (typeof pong !== 'number' && pong.join() !== bytes.join()) return
      socket.off('pong', settle)
      socket.off('close', settle)
      resolve(typeof pong === 'number' ? undefined : performance.now() - sentAt)
    }
    socket.on('pong', settle)
    socket.on('close', settle)
    socket.ping(bytes)
  })
}
