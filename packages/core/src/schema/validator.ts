import type { StandardSchemaV1 } from '@standard-schema/spec'
import { type $ZodType, compile } from 'zod/v4/core'
import { MOST_ISSUES, toIssue, ValidationError } from '../errors/validation-error.ts'
import { andThen, type MaybePromise } from '../maybe-promise.ts'
import { coerce, fieldSyntax, type TextSyntax } from './coerce.ts'
import { describe } from './describe.ts'
import { encoderOf, isOneWay } from './encoded.ts'
import type { Fields } from './fields.ts'
import { compileJsonWriter, type JsonWriter } from './json-writer.ts'
import { mended, needsMending, runsFunction } from './mend.ts'
import { readingAfterPreprocess } from './preprocess.ts'
import { needsReviving, revive } from './revive.ts'
import { isZod, type Schema } from './schema.ts'
import { anyShape, type Shape } from './shape.ts'
import { shapeOf } from './shape-builder.ts'
import { toJson } from './to-json.ts'
import { defOf, runnerOf } from './zod-internals.ts'
import { isPreprocess, schemasIn } from './zod-tree.ts'

type Check = (value: unknown) => MaybePromise<unknown>

const isPlain = (parts: readonly $ZodType[] | undefined): boolean =>
  parts !== undefined && !parts.some(runsFunction) && !parts.some(needsMending)

function zodCheck(schema: $ZodType, mayBeAsync = true): Check {
  const parts = schemasIn(schema)
  const async = mayBeAsync && (parts?.some(runsFunction) ?? true)
  // A compiled schema runs its checks again after a failure, so those with users' functions stay as they are.
  return runnerOf(isPlain(parts) ? compile(schema) : mended(schema), async)
}

function standardCheck({ '~standard': standard }: Schema): Check {
  return (input) => {
    const outcome = (result: StandardSchemaV1.Result<unknown>): unknown =>
      result.issues
        ? new ValidationError(result.issues.slice(0, MOST_ISSUES).map(toIssue), { input })
        : result.value
    const result = standard.validate(input)
    return result instanceof Promise ? result.then(outcome) : outcome(result)
  }
}

const isReversible = (parts: readonly $ZodType[]): boolean =>
  parts.some((part) => 'reverseTransform' in defOf(part)) && !parts.some(isOneWay)

/**
 * A schema, compiled. Each method gives the schema's output or a `ValidationError`,
 * and a promise of one only if the schema made a promise.
 */
export class Validator {
  readonly shape: Shape
  /** Checks a value as it is. */
  readonly check: Check
  /** The zod schemas inside, or undefined if there is no end to them. The launch refuses such a schema. */
  readonly parts: readonly $ZodType[] | undefined
  readonly #schema: Schema
  readonly #revives: boolean
  readonly #encode: Check | undefined
  readonly #preprocesses: boolean
  /** The check for each syntax that needs its own, and for JSON under `undefined`. */
  readonly #checks = new Map<TextSyntax | undefined, Check>()
  #outputShape: Shape | undefined
  #writer: JsonWriter | undefined

  constructor(schema: Schema) {
    const parts = isZod(schema) ? schemasIn(schema) : []
    this.parts = parts
    this.#schema = schema
    this.shape = parts ? shapeOf(describe(schema, 'input')) : anyShape
    this.check = isZod(schema) ? zodCheck(schema) : standardCheck(schema)
    this.#revives = needsReviving(this.shape)
    this.#encode = isZod(schema) && isReversible(parts ?? []) ? encoderOf(schema) : undefined
    this.#preprocesses = parts?.some(isPreprocess) ?? false
  }

  /** The shape of what the schema gives. */
  get outputShape(): Shape {
    this.#outputShape ??= shapeOf(describe(this.#schema, 'output'))
    return this.#outputShape
  }

  /** Writes the JSON of what the schema has given. */
  get writer(): JsonWriter {
    const schema = this.#schema
    this.#writer ??= isZod(schema) && isPlain(this.parts) ? compileJsonWriter(schema) : toJson
    return this.#writer
  }

  /** Checks a value that has been read in this syntax, or from JSON. */
  checkRead(value: unknown, syntax: TextSyntax | undefined): MaybePromise<unknown> {
    const schema = this.#schema
    if (!(this.#preprocesses || syntax?.isSync) || !isZod(schema)) return this.check(value)
    let check = this.#checks.get(syntax)
    if (!check) {
      check = zodCheck(readingAfterPreprocess(schema, syntax), !syntax?.isSync)
      this.#checks.set(syntax, check)
    }
    return check(value)
  }

  /** Checks text fields, each coerced to what the schema expects there. */
  checkFields(fields: Fields): MaybePromise<unknown> {
    const { shape } = this
    const isAbsent = fields.isEmpty && shape.whenAbsent && (shape.required.size > 0 || shape.union)
    return this.checkRead(isAbsent ? undefined : coerce(fields.data(shape), shape, fieldSyntax), fieldSyntax)
  }

  /** Checks parsed JSON, in which dates and bigints travel as strings, and sets and maps as arrays. */
  checkJson(value: unknown): MaybePromise<unknown> {
    return this.checkRead(this.#revives ? revive(value, this.shape) : value, undefined)
  }

  /** Checks what the server is about to send. For a codec, the value may be decoded already. */
  checkOutgoing(value: unknown): MaybePromise<unknown> {
    const encode = this.#encode
    if (!encode) return this.check(value)
    return andThen(this.check(value), (checked) => {
      if (!(checked instanceof ValidationError)) return checked
      return andThen(encode(value), (wire) => (wire instanceof ValidationError ? checked : this.check(wire)))
    })
  }
}

const validators = new WeakMap<Schema, Validator>()

/** Compiles on the first call, which the launch makes for every schema that an extractor declares. */
export function validatorOf(schema: Schema): Validator {
  let validator = validators.get(schema)
  if (!validator) {
    validator = new Validator(schema)
    validators.set(schema, validator)
  }
  return validator
}
