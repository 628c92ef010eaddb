import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { $ZodType } from 'zod/v4/core'

/** A zod schema, or any other Standard Schema validator. */
export type Schema = StandardSchemaV1

export type InputOf<S extends Schema> = StandardSchemaV1.InferInput<S>
export type OutputOf<S extends Schema> = StandardSchemaV1.InferOutput<S>

export function isZod(schema: Schema): schema is Schema & $ZodType {
  return '_zod' in schema
}
