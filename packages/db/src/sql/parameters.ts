import { invalidValue } from '../faults.ts'

/** Turns text, dates and JSON into the one form that both drivers store alike. */
export function encodeParameter(value: unknown): unknown {
  if (typeof value === 'string') {
    // PostgreSQL cannot hold it, and SQLite's text functions stop at it.
    if (value.includes('\0')) throw invalidValue('text may not contain a NUL character')
    return value
  }
  if (typeof value !== 'object' || value === null) return value ?? null
  if (value instanceof Date) {
    const year = value.getUTCFullYear()
    // Only four-digit years sort correctly as text.
    if (!(year >= 1 && year <= 9999)) throw invalidValue('a date must be in the years 1 to 9999')
    return value.toISOString()
  }
  // toPostgres is how a value tells `pg` its own text, such as a native array's.
  if (ArrayBuffer.isView(value) || 'toPostgres' in value) return value
  return JSON.stringify(value)
}
