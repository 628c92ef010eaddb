import type { StandardJSONSchemaV1 } from '@standard-schema/spec'
import { type $ZodTypes, type JSONSchema, toJSONSchema } from 'zod/v4/core'
import { isZod, type Schema } from './schema.ts'

export type JsonSchema = JSONSchema.JSONSchema

export interface Inspection {
  /** What the schema takes. `x-native` marks the two types that JSON lacks: `date` and `bigint`. */
  input: JsonSchema
  /** Whether it runs users' functions, any of which may return a promise. */
  mayBeAsync: boolean
}

const typesWithFunctions = new Set(['pipe', 'transform', 'custom', 'promise'])

function runsFunction({ _zod: { def } }: $ZodTypes): boolean {
  const isCustom = (check: { _zod: { def: { check: string } } }): boolean =>
    ['custom', 'property'].includes(check._zod.def.check)
  return typesWithFunctions.has(def.type) || (def.checks?.some(isCustom) ?? false)
}

/** Looks inside a schema through JSON Schema, the one form that every validator can share. */
export function inspect(schema: Schema): Inspection {
  if (!isZod(schema)) {
    try {
      const { jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>
      return { input: jsonSchema?.input({ target: 'draft-2020-12' }) ?? {}, mayBeAsync: true }
    } catch {
      // The validator cannot describe this schema, so it gets its values as text.
      return { input: {}, mayBeAsync: true }
    }
  }
  let mayBeAsync = false
  const input = toJSONSchema(schema, {
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      const { type } = zodSchema._zod.def
      if (type === 'date' || type === 'bigint') jsonSchema['x-native'] = type
      mayBeAsync ||= runsFunction(zodSchema)
    },
  })
  return { input, mayBeAsync }
}
