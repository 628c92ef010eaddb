import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec'
import type { $ZodType, input, output } from 'zod/v4/core'
import { ValidationError } from '../errors/validation-error.ts'
import { andThen, type MaybePromise } from '../maybe-promise.ts'
import { describe } from './describe.ts'
import type { Dialect } from './json-schema.ts'
import { mended } from './mend.ts'
import { isZod, type Schema } from './schema.ts'
import { defOf, runnerOf } from './zod-internals.ts'
import { schemasIn } from './zod-tree.ts'

export const isOneWay = (part: $ZodType): boolean => ['transform', 'success'].includes(defOf(part).type)

/** Runs a schema backwards: from what it gives to what it takes. */
export const encoderOf = (schema: $ZodType): ((value: unknown) => MaybePromise<unknown>) =>
  runnerOf(mended(schema), true, 'backward')

const resultOf = (outcome: unknown): StandardSchemaV1.Result<unknown> =>
  outcome instanceof ValidationError
    ? { issues: outcome.issues.map(({ path, message }) => ({ message, path: path ? [path] : [] })) }
    : { value: outcome }

/**
 * For a reply or a message: sends what the schema's codecs take, where the schema alone sends what they give.
 * With a codec from seconds to `Date`, the handler returns a `Date` and the client gets seconds.
 */
export function encoded<S extends $ZodType & Schema>(schema: S): StandardSchemaV1<output<S>, input<S>> {
  const parts = isZod(schema) ? schemasIn(schema) : undefined
  if (!parts) throw new TypeError('encoded() takes a zod schema.')
  if (parts.some(isOneWay)) {
    throw new TypeError(
      'encoded() was given a schema with a transform, which cannot run backwards. Use z.codec() there.',
    )
  }
  const encode = encoderOf(schema)
  const standard: StandardSchemaV1.Props & StandardJSONSchemaV1.Props = {
    version: 1,
    vendor: 'firesteel',
    validate: (value) => andThen(encode(value), resultOf),
    jsonSchema: {
      input: ({ target }) => describe(schema, 'output', target as Dialect),
      output: ({ target }) => describe(schema, 'input', target as Dialect),
    },
  }
  return { '~standard': standard } as StandardSchemaV1<output<S>, input<S>>
}
