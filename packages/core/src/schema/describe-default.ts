import type { $ZodType } from 'zod/v4/core'
import type { JsonSchema } from './json-schema.ts'
import { toJson } from './to-json.ts'
import { defOf } from './zod-internals.ts'

/** Each default as it was at launch. Zod hides whether a function makes it, so only a change shows that. */
const firstSeen = new WeakMap<$ZodType, unknown>()

function defaultOf(schema: $ZodType): unknown {
  const def = defOf(schema)
  try {
    if (def.type === 'catch') return def.catchValue(undefined as never)
    return (def as { defaultValue?: unknown }).defaultValue
  } catch {
    // It depends on the input, or on something that is not there yet.
    return undefined
  }
}

export function noteDefault(schema: $ZodType): void {
  if (!firstSeen.has(schema)) firstSeen.set(schema, defaultOf(schema))
}

/** The `default` keyword, unless the value is made anew each time, as an id or the time of day is. */
export function describeDefault(schema: $ZodType): JsonSchema {
  noteDefault(schema)
  const [first, now] = [firstSeen.get(schema), defaultOf(schema)]
  const isSame = now instanceof Date ? now === first : toJson(now) === toJson(first)
  return isSame && now !== undefined ? { default: JSON.parse(toJson(now)) } : {}
}
