/** With its cursor, such a page is still within what can be watched. */
export const PAGE_BYTES = 2_000_000

const LONGEST_SCALAR = 26

/** The bytes of a value as JSON. Unless it must be exact, it takes the worst for each character without looking. */
function jsonSize(value: unknown, isExact: boolean): number {
  if (typeof value === 'string')
    return isExact ? Buffer.byteLength(JSON.stringify(value)) : 6 * value.length + 2
  if (typeof value !== 'object' || value === null) return isExact ? String(value).length : LONGEST_SCALAR
  if (value instanceof Date) return LONGEST_SCALAR
  if (value instanceof Uint8Array) return 4 * value.length + LONGEST_SCALAR
  let size = 2
  if (Array.isArray(value)) for (const item of value) size += jsonSize(item, isExact) + 1
  else
    for (const key in value)
      size += jsonSize(key, isExact) + jsonSize(value[key as keyof object], isExact) + 2
  return size
}

/** How many of the rows fit in `bytes`, and the least that is then left. The first always does. */
export function fitting(rows: readonly unknown[], bytes: number): { count: number; left: number } {
  let left = bytes - jsonSize(rows, false)
  if (left >= bytes / 2) return { count: rows.length, left }
  left = bytes
  for (const [count, row] of rows.entries()) {
    const size = jsonSize(row, true) + 1
    if (size > left && count > 0) return { count, left }
    left -= size
  }
  return { count: rows.length, left }
}
