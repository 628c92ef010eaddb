/** Roughly the bytes that rows or values take in memory. */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return 24 + value.length
  let size = 24
  if (typeof value !== 'object' || value === null) return size
  for (const part of Array.isArray(value) ? value : Object.values(value)) size += sizeOf(part)
  return size
}
