/** Any message this long, counted in characters or in bytes, has a length that fits the frame's 16 bits. */
export const SMALL = 16 * 1024

const FINAL_TEXT = 0x81
const FINAL_BINARY = 0x82
const LONGER = 126

/** A small message as one unmasked frame (RFC 6455 section 5.2). One buffer is cheaper to write than the two `ws` makes. */
export function smallFrame(data: string | Uint8Array): Buffer {
  const isText = typeof data === 'string'
  const length = Buffer.byteLength(data)
  const start = length < LONGER ? 2 : 4
  const frame = Buffer.allocUnsafe(start + length)
  frame[0] = isText ? FINAL_TEXT : FINAL_BINARY
  frame[1] = Math.min(length, LONGER)
  if (length >= LONGER) frame.writeUInt16BE(length, 2)
  if (isText) frame.write(data, start)
  else frame.set(data, start)
  return frame
}
