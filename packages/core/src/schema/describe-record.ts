import { type $ZodRecordDef, regexes } from 'zod/v4/core'
import type { JsonSchema } from './json-schema.ts'
import { valuesOf } from './zod-internals.ts'

/** The keys of JSON are strings, so a numeric key's schema is restated. */
function asNames(key: JsonSchema): JsonSchema {
  if (key.type === 'string') return key
  const pattern = { integer: regexes.integer, number: regexes.number }[String(key.type)]
  return pattern ? { type: 'string', pattern: pattern.source } : { type: 'string' }
}

/** A record, given the schemas of its keys and values. One with a known set of keys is an object like any other. */
export function describeRecord(
  { keyType, mode, ...def }: $ZodRecordDef,
  key: JsonSchema,
  value: JsonSchema,
  mayLack: boolean,
): JsonSchema {
  const isLoose = mode === 'loose'
  const keys = valuesOf(keyType)
  if (keys) {
    const names = [...keys].filter((key) => typeof key !== 'symbol').map(String)
    return {
      type: 'object',
      properties: Object.fromEntries(names.map((name) => [name, value])),
      ...(!mayLack && !('partial' in def && def.partial) && { required: names }),
      additionalProperties: isLoose && {},
    }
  }
  const names = asNames(key)
  // A loose record checks only the values whose keys fit, and passes the others on.
  if (isLoose && names.pattern)
    return { type: 'object', patternProperties: { [String(names.pattern)]: value } }
  if (isLoose) {
    const fitsAll = keyType._zod.def.type === 'string' && !keyType._zod.def.checks
    return { type: 'object', additionalProperties: fitsAll ? value : { anyOf: [value, {}] } }
  }
  return { type: 'object', propertyNames: names, additionalProperties: value }
}
