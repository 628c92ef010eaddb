import type { $ZodType } from 'zod/v4/core'
import type { Schema } from './schema.ts'
import type { Scalar, Shape } from './shape.ts'
import { validatorOf } from './validator.ts'
import { absenceOf, defOf } from './zod-internals.ts'

/** How a schema's values travel. `sent` is JSON that the server writes. */
export type Carrier = 'text' | 'multipart' | 'json' | 'sent'

const NO_FILES =
  'a file, which only multipart() can carry. Use that, or declare the name or address of the file'

function whyNot(scalar: Scalar, carrier: Carrier): string | undefined {
  if (scalar === 'symbol' || scalar === 'function') return `a ${scalar}, which cannot be sent. Remove it`
  if (scalar === 'instance') {
    return 'an instance of a class, which cannot be sent. Declare what is sent, and make the instance in a transform'
  }
  if (scalar === 'file') return carrier === 'multipart' ? undefined : NO_FILES
  const isJson = carrier === 'json' || carrier === 'sent'
  return scalar === 'nonfinite' && isJson
    ? 'NaN or Infinity, which JSON lacks. Use null or a string'
    : undefined
}

/** The first place that no value can reach, though one must. A part that may be left out stops nothing. */
function deadEnd(shape: Shape, carrier: Carrier, path: string[], seen: Set<Shape>): string | undefined {
  if (seen.has(shape) || shape.isAny || shape.whenAbsent || shape.preprocess || shape.literals.size > 0)
    return
  seen.add(shape)
  const inside = (inner: Shape, step: string): string | undefined =>
    deadEnd(inner, carrier, [...path, step], seen)
  const first = (faults: (string | undefined)[]): string | undefined => faults.find(Boolean)
  const { items, places = [], fields, required, rest } = shape
  const at = path.length === 0 ? 'that is' : `in which "${path.join('.')}" is`
  const ways = [...shape.scalars]
    .map((scalar) => whyNot(scalar, carrier))
    .map((why) => why && `${at} ${why}.`)
  if (items)
    ways.push(first([...places.map((place, index) => inside(place, String(index))), inside(items, '*')]))
  if (fields) {
    const needed = [...required].map((name) => inside(fields.get(name) as Shape, name))
    ways.push(first([...needed, rest && fields.size === 0 ? inside(rest, '*') : undefined]))
  }
  return ways.every(Boolean) ? ways[0] : undefined
}

/** Why a schema cannot work with this carrier. It continues "… has a query schema ". */
export function schemaFault(schema: Schema, carrier: Carrier): string | undefined {
  const validator = validatorOf(schema)
  const { parts, shape } = validator
  if (!parts)
    return 'that makes a new schema at each level, without end. Keep it in a constant that refers to itself.'
  for (const def of parts.map(defOf)) {
    if (def.type !== 'object') continue
    if (Object.hasOwn(def.shape, '__proto__')) return 'with the key "__proto__", which zod drops. Rename it.'
    const symbols = Object.getOwnPropertySymbols(def.shape) as unknown as string[]
    const needsSymbol = symbols.some((key) => absenceOf(def.shape[key] as $ZodType) === undefined)
    if (needsSymbol && shape.fields) return 'with a symbol for a key, which cannot be sent. Use a string.'
  }
  if (carrier !== 'sent') return deadEnd(shape, carrier, [], new Set())
  const output = validator.outputShape
  // A reply that is a file as a whole is not JSON.
  return output.file ? undefined : deadEnd(output, carrier, [], new Set())
}
