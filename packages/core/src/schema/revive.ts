import { fromText, parseDate } from './scalars.ts'
import type { Shape } from './shape.ts'

function childrenOf({ items, places = [], fields, rest }: Shape): Shape[] {
  return [items, rest, ...places, ...(fields?.values() ?? [])].filter((child) => child !== undefined)
}

/** Whether the shape holds, at any depth, a type that JSON can only carry as a string. */
export function needsReviving(shape: Shape, seen: Set<Shape> = new Set()): boolean {
  if (seen.has(shape)) return false
  seen.add(shape)
  if (shape.scalars.has('date') || shape.scalars.has('bigint')) return true
  return childrenOf(shape).some((child) => needsReviving(child, seen))
}

/** Parsed JSON with strings turned into dates and bigints where the shape asks for those. Nothing else is coerced. */
export function revive(value: unknown, shape: Shape | undefined): unknown {
  if (!shape) return value
  if (typeof value === 'string') {
    if (shape.scalars.has('text') || shape.scalars.has('formatted')) return value
    if (shape.scalars.has('date')) return parseDate(value) ?? value
    return shape.scalars.has('bigint') ? (fromText(value, shape) ?? value) : value
  }
  if (Number.isSafeInteger(value) && shape.scalars.has('bigint') && !shape.scalars.has('number')) {
    return BigInt(value as number)
  }
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value))
    return value.map((item, index) => revive(item, shape.places?.[index] ?? shape.items))
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [
      name,
      revive(field, shape.fields?.get(name) ?? shape.rest),
    ]),
  )
}
