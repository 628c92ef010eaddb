import type { Shape } from './shape.ts'

const decimal = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i
const whole = /^[+-]?\d{1,400}$/
const isoDate = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(Z|[+ -]\d\d:?\d\d)?)?$/i

const booleans = new Map([
  ...['true', '1', 'on', 'yes'].map((word) => [word, true] as const),
  ...['false', '0', 'off', 'no'].map((word) => [word, false] as const),
])

/** An ISO 8601 date or time. One with no zone is read as UTC, so the server's zone never matters. */
export function parseDate(text: string): Date | undefined {
  const [, day, time = '00:00', zone = 'Z'] = isoDate.exec(text) ?? []
  if (day === undefined) return undefined
  // A "+" that was not escaped in a query arrives as a space.
  const date = new Date(`${day}T${time}${zone.replace(' ', '+')}`)
  // Date would turn 30 February into March.
  const exists = !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day)
  return exists ? date : undefined
}

/**
 * Text as the value that the shape expects, or `undefined` for a field that was left blank.
 * Text that means no such value is passed on, for the schema to refuse in its own words.
 */
export function fromText(text: string, { scalars, words, isAny }: Shape): unknown {
  if (isAny || (scalars.size === 1 && scalars.has('text')) || words.has(text)) return text
  const trimmed = text.trim()
  if (trimmed === '') return scalars.has('text') ? text : undefined
  if (scalars.has('number') && decimal.test(trimmed)) return Number(trimmed)
  if (scalars.has('bigint') && whole.test(trimmed)) return BigInt(trimmed)
  const value =
    (scalars.has('boolean') ? booleans.get(trimmed.toLowerCase()) : undefined) ??
    (scalars.has('date') ? parseDate(trimmed) : undefined)
  if (value !== undefined) return value
  return trimmed === 'null' && scalars.has('null') && !scalars.has('text') ? null : text
}
