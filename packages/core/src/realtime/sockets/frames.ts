const FINAL_TEXT = 0x81
const FINAL_BINARY = 0x82
/** In the place of a length: it follows in 16 bits, or in 64. */
const [LONGER, LONGEST] = [126, 127]

/** A message as one unmasked frame (RFC 6455 section 5.2). One buffer is cheaper to write than the two `ws` makes. */
export function frameOf(data: string | Uint8Array): Buffer {
  const isText = typeof data === 'string'
  const length = Buffer.byteLength(data)
  const start = length < LONGER ? 2 : length <= 0xffff ? 4 : 10
  const frame = Buffer.allocUnsafe(start + length)
  frame[0] = isText ? FINAL_TEXT : FINAL_BINARY
  frame[1] = start === 2 ? length : start === 4 ? LONGER : LONGEST
  if (start === 4) frame.writeUInt16BE(length, 2)
  else if (start === 10) frame.writeBigUInt64BE(BigInt(length), 2)
  if (isText) frame.write(data, start)
  else frame.set(data, start)
  return frame
}

/** Texts as WebSocket frames, end to end, ready for any number of sockets. */
export const textFrames = (texts: readonly string[]): Buffer => Buffer.concat(texts.map(frameOf))
