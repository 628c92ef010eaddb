/** With its cursor, such a page is still within what can be watched. */
export const PAGE_BYTES = 2_000_000

const LONGEST_SCALAR = 26

/** The bytes of a value as JSON. */
function jsonSize(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(JSON.stringify(value))
  if (typeof value !== 'object' || value === null) return String(value).length
  if (value instanceof Date || value instanceof Uint8Array) return mostJsonSize(value)
  let size = 2
  if (Array.isArray(value)) for (const item of value) size += jsonSize(item) + 1
  else for (const key in value) size += jsonSize(key) + jsonSize(value[key as keyof object]) + 2
  return size
}

/** No less than that, and quicker: it takes the worst for each character without looking. */
function mostJsonSize(value: unknown): number {
  if (typeof value === 'string') return 6 * value.length + 2
  if (typeof value !== 'object' || value === null || value instanceof Date) return LONGEST_SCALAR
  if (value instanceof Uint8Array) return 4 * value.length + LONGEST_SCALAR
  let size = 2
  if (Array.isArray(value)) for (const item of value) size += mostJsonSize(item) + 1
  else
    for (const key in value) {
      const part: unknown = value[key as keyof object]
      size += 6 * key.length + 4 + (typeof part === 'number' ? LONGEST_SCALAR : mostJsonSize(part))
    }
  return size
}

/** How many of the rows fit in `bytes`, and the least that is then left. The first always does. */
export function fitting(rows: readonly unknown[], bytes: number): { count: number; left: number } {
  let left = bytes - mostJsonSize(rows)
  if (left >= bytes / 2) return { count: rows.length, left }
  left = bytes
  for (const [count, row] of rows.entries()) {
    const size = jsonSize(row) + 1
    if (size > left && count > 0) return { count, left }
    left -= size
  }
  return { count: rows.length, left }
}
