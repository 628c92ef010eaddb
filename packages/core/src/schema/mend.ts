import type { $ZodType } from 'zod/v4/core'
import { isUsersCheck } from './describe-leaf.ts'
import { isData } from './shape.ts'
import { defOf, redirected, valuesOf, withDef } from './zod-internals.ts'
import { rewrite, schemasIn } from './zod-tree.ts'

const typesWithFunctions = new Set(['pipe', 'transform', 'custom', 'promise'])

/** Whether it runs a user's function, which may return a promise. */
export function runsFunction(schema: $ZodType): boolean {
  const { type, checks } = defOf(schema)
  return typesWithFunctions.has(type) || (checks?.some(isUsersCheck) ?? false)
}

/** Whether zod would misread some values of this schema, in one of the two ways that `mended` puts right. */
export function needsMending(schema: $ZodType): boolean {
  const def = defOf(schema)
  if (def.type === 'tuple') return !!def.rest && !!schemasIn(def.rest)?.some(runsFunction)
  if (def.type !== 'object' && def.type !== 'record') return false
  const keys = def.type === 'object' ? Object.keys(def.shape) : [...(valuesOf(def.keyType) ?? [])]
  return keys.some((key) => String(key) in Object.prototype)
}

export function mended(root: $ZodType): $ZodType {
  return rewrite(root, needsMending, (schema) => {
    const def = defOf(schema)
    return redirected(schema, (value) => {
      // Zod takes what every object inherits, such as `constructor`, for the value of a field of that name.
      if (def.type !== 'tuple')
        return [schema, isData(value) ? Object.assign(Object.create(null), value) : value]
      if (!Array.isArray(value) || value.length <= def.items.length) return [schema, value]
      // Zod puts every result of an asynchronous rest in the last place. Those of fixed places go where they belong.
      const items = value.map((_, at) => def.items[at] ?? def.rest)
      return [withDef(schema, { items, rest: null }), value]
    })
  })
}
