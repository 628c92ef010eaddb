import type { $ZodPipeDef, $ZodTransformDef, $ZodType, ParsePayload } from 'zod/v4/core'
import { andThen } from '../maybe-promise.ts'
import { coerce, fieldSyntax, standIn, type TextSyntax } from './coerce.ts'
import { describe } from './describe.ts'
import { revive } from './revive.ts'
import type { Schema } from './schema.ts'
import { isData } from './shape.ts'
import { shapeOf } from './shape-builder.ts'
import { defOf, withDef } from './zod-internals.ts'
import { isPreprocess, rewrite } from './zod-tree.ts'

/**
 * A preprocessor sees a value as it was sent. In this copy of the schema, what each one gives is then read as any
 * other value is: in a syntax of text, or else as JSON. So one that splits `1,2` may stand before a list of numbers.
 */
export function readingAfterPreprocess(schema: $ZodType, syntax: TextSyntax | undefined): $ZodType {
  return rewrite(schema, isPreprocess, (copy, original) => {
    const pipe = defOf(original) as $ZodPipeDef
    const { transform } = defOf(pipe.in) as $ZodTransformDef
    const shape = shapeOf(describe(pipe.out as $ZodType & Schema, 'input'))
    const read = (value: unknown): unknown => {
      if (!syntax) return revive(value, shape)
      const isLacking = value === undefined && syntax === fieldSyntax && !shape.whenAbsent
      return isLacking ? standIn(shape) : coerce(value, shape, syntax)
    }
    const thenRead = (sent: unknown, payload: ParsePayload): unknown => {
      let given: unknown
      try {
        given = transform(sent, payload)
      } catch (error) {
        // One that calls a list's or a date's methods on text was written for the value that the text stands for.
        if (!(error instanceof TypeError)) throw error
        given = transform(read(sent), payload)
      }
      // An object that was parsed out of text has its own types.
      return andThen(given, (value) =>
        typeof sent === 'string' && isData(value) ? revive(value, shape) : read(value),
      )
    }
    return withDef(copy, { in: withDef(pipe.in, { transform: thenRead }) })
  })
}
