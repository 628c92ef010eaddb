// The memory limit has to count messages that are still arriving, and `ws` has no public way to tell what it holds
// of one. Counting the socket's bytes would miss what is inflated. unfinished-message.test.ts fails if a field changes.
import type { WebSocket } from 'ws'

interface Receiver {
  _bufferedBytes: number
  _messageLength: number
  _buffers: unknown[]
  _fragments: unknown[]
}

/** About what a Buffer takes beside its bytes. A message may come in thousands of one byte each. */
const PIECE = 200

const receiverOf = (ws: WebSocket): Partial<Receiver> => (ws as WebSocket & { _receiver: Receiver })._receiver

export function unfinishedSize(ws: WebSocket): number {
  const held = receiverOf(ws)
  const pieces = (held._buffers?.length ?? 0) + (held._fragments?.length ?? 0)
  return (held._bufferedBytes ?? 0) + (held._messageLength ?? 0) + pieces * PIECE
}

/** For a socket that takes no more messages. Its closing may take seconds. */
export function dropUnfinished(ws: WebSocket): void {
  receiverOf(ws)._fragments?.splice(0)
}
