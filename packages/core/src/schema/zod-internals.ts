// Zod documents `_zod.def` for libraries, and nothing else under `_zod`. All the rest that we use of it stands here,
// and zod-internals.test.ts fails when a release of zod changes any of it.
import {
  type $ZodLazy,
  type $ZodRawIssue,
  type $ZodType,
  type $ZodTypes,
  config,
  type ParseContextInternal,
  type ParsePayload,
  util,
} from 'zod/v4/core'
import { MOST_ISSUES, toIssue, ValidationError, type ValidationIssue } from '../errors/validation-error.ts'
import type { MaybePromise } from '../maybe-promise.ts'

export function defOf(schema: $ZodType): $ZodTypes['_zod']['def'] {
  return (schema as $ZodTypes)._zod.def
}

function fromRawIssue(raw: $ZodRawIssue): ValidationIssue {
  const issue = toIssue(util.finalizeIssue(raw, undefined, config()))
  const isMissing = raw.input === undefined && /^Invalid (input|option)/.test(issue.message)
  return isMissing ? { path: issue.path, message: 'is required' } : issue
}

function outcomeOf({ value, issues }: ParsePayload, input: unknown): unknown {
  if (issues.length === 0) return value
  return new ValidationError(issues.slice(0, MOST_ISSUES).map(fromRawIssue), { input })
}

/**
 * Gives a schema's output or a `ValidationError`, and a promise only if a function in the schema made one. Zod's own
 * `safeParseAsync` always makes a promise, and `safeParse` describes every issue and makes an error of its own.
 * The benchmark `refusing` measures the difference.
 */
export function runnerOf(
  { _zod: internals }: $ZodType,
  async: boolean,
  direction?: 'backward',
): (input: unknown) => MaybePromise<unknown> {
  return (input) => {
    const result = internals.run({ value: input, issues: [] }, direction ? { async, direction } : { async })
    if (result instanceof Promise) return result.then((settled) => outcomeOf(settled, input))
    return outcomeOf(result, input)
  }
}

/** A copy of one schema with some of its definition changed. */
export function withDef(schema: $ZodType, changes: object): $ZodType {
  return util.clone(schema, util.mergeDefs(defOf(schema), changes))
}

/** A copy of a schema that first has `redirect` choose the schema and the value. A pipe would hide its fields from a union. */
export function redirected(
  schema: $ZodType,
  redirect: (value: unknown) => [schema: $ZodType, value: unknown],
): $ZodType {
  const copy = withDef(schema, {})
  copy._zod.run = (payload: ParsePayload, context: ParseContextInternal) => {
    const [chosen, value] = redirect(payload.value)
    payload.value = value
    return chosen._zod.run(payload, context)
  }
  return copy
}

/** A lazy schema's getter may make a new schema at each call. This is the one that parsing uses. */
export const targetOf = (lazy: $ZodType): $ZodType => (lazy as $ZodLazy)._zod.innerType

/** The changes to a lazy schema's definition that give it another target. */
export const leadingTo = (target: $ZodType): object => ({ getter: () => target, _cachedInner: target })

/** Whether zod lets the key of this schema be missing from its input, and whether it then fills in a default. */
export const absenceOf = (schema: $ZodType): string | undefined => schema._zod.optin

/** Every value that it allows, if they can be listed. */
export const valuesOf = (schema: $ZodType): ReadonlySet<unknown> | undefined => schema._zod.values

/** The schema of which this one is a described or refined copy. */
export const parentOf = (schema: $ZodType): $ZodType | undefined => schema._zod.parent

/** The class of a `z.instanceof()`. */
export const classOf = (schema: $ZodType): unknown => schema._zod.bag.Class

/** The JSON Schema that a schema's author has put in the place of zod's. */
export const overrideOf = (schema: $ZodType): unknown => schema._zod.toJSONSchema?.()
