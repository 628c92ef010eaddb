import type { $ZodType } from 'zod/v4/core'
import type { Side } from './json-schema.ts'
import { absenceOf, defOf, targetOf } from './zod-internals.ts'
import { isPreprocess } from './zod-tree.ts'

/**
 * Whether a value of this schema may be missing from what travels, as `undefined` is.
 * With `asZodHasIt`, a key whose value may be `undefined` does not count if zod wants the key itself.
 */
export function mayBeLeftOut(schema: $ZodType, side: Side, asZodHasIt = false): boolean {
  const isInput = side === 'input'
  const seen = new Set<$ZodType>()
  const may = (each: $ZodType): boolean => {
    if (seen.has(each)) return false
    seen.add(each)
    const def = defOf(each)
    switch (def.type) {
      case 'optional':
        return true
      case 'default':
      case 'prefault':
        return isInput
      case 'undefined':
      case 'void':
        return !asZodHasIt
      case 'literal':
        return !asZodHasIt && def.values.includes(undefined)
      case 'any':
      case 'unknown':
        return !isInput
      case 'nullable':
      case 'readonly':
      case 'catch':
        return may(def.innerType)
      case 'lazy':
        return may(targetOf(each))
      case 'union':
        return def.options.some(may)
      case 'pipe':
        if (isPreprocess(each)) return may(def.out)
        // What a transform gives is unknown, but one that is given undefined may well pass it on.
        return may(isInput || defOf(def.out).type === 'transform' ? def.in : def.out)
      default:
        return isInput && absenceOf(each) !== undefined
    }
  }
  return may(schema)
}
