import { ValidationError } from '../errors/validation-error.ts'
import { type CheckContext, Extractor } from '../http/extractor.ts'
import type { HttpRequest } from '../http/http-request.ts'
import { andThen } from '../maybe-promise.ts'
import { coerce, type TextSyntax } from '../schema/coerce.ts'
import type { InputOf, OutputOf, Schema } from '../schema/schema.ts'
import type { Data, Shape } from '../schema/shape.ts'
import { validatorOf } from '../schema/validator.ts'

/** A list in one segment has commas, as OpenAPI's "simple" style does. */
const pathSyntax: TextSyntax = { split: (text) => text.split(',') }

/** Whether the schema knows no names: it is for the path's one parameter, or is a tuple of them all. */
const isNameless = ({ fields, isAny }: Shape): boolean => !fields && !isAny

function tooDeep(name: string, shape: Shape | undefined): string[] {
  const nests = (each: Shape): boolean =>
    !each.isAny && !each.preprocess && each.scalars.size + each.literals.size === 0
  if (!shape || !nests(shape)) return []
  const items = [...(shape.places ?? []), shape.items ?? shape]
  const isDeep = items.some((item) => nests(item) && (item.fields || item.items))
  return isDeep
    ? [`has a params schema in which "${name}" nests, which a path cannot carry. Move it to the query.`]
    : []
}

function disagreements(schema: Schema, self: Extractor, { route }: CheckContext): string[] {
  const { shape } = validatorOf(schema)
  const { fields, rest, isAny, required } = shape
  if (isAny) return []
  if (!fields) {
    const { length } = route.paramNames
    if (length === 1) return tooDeep(route.paramNames[0] as string, shape)
    if (length > 1 && shape.places?.length === length)
      return route.paramNames.flatMap((name, at) => tooDeep(name, shape.item(at)))
    if (shape.places) {
      return [
        `has ${length} parameters, and a params tuple with ${shape.places.length} places. Give each parameter one.`,
      ]
    }
    return [
      `has a params schema that is not an object, which needs a path with one parameter, not ${length}. Write params(z.object({ … })).`,
    ]
  }
  // A guard may read just the parameters it cares about, and a nested router may ignore its prefix's.
  const isOwn = route.needs.params === self
  const extra = [...(isOwn ? fields.keys() : required)].filter((name) => !route.paramNames.includes(name))
  const missing =
    isOwn && !rest && !shape.preprocess ? route.ownParamNames.filter((name) => !fields.has(name)) : []
  return [
    ...extra.map(
      (name) => `has a params schema with "${name}", which the path lacks. Add :${name} or rename it.`,
    ),
    ...missing.map(
      (name) => `has the parameter "${name}", which its params schema lacks. Add it to the schema.`,
    ),
    ...route.paramNames.flatMap((name) => tooDeep(name, shape.field(name))),
  ]
}

/** The parameters as text. A wildcard that should be a list is its segments, any of which may hold a slash. */
function textsOf(request: HttpRequest, shape: Shape): Data {
  const texts: Data = request.params
  const pattern = request.current?.pattern
  const last = pattern?.at(-1)
  if (!pattern || last?.kind !== 'wildcard') return texts
  const isAlone = Object.keys(texts).length === 1
  const wanted = isNameless(shape) ? (isAlone ? shape : shape.places?.at(-1)) : shape.field(last.text)
  if (wanted?.items) texts[last.text] = request.segments.slice(pattern.length - 1)
  return texts
}

/** Has each issue begin with its parameter's name, which a schema for one value or for a tuple does not know. */
function named(checked: unknown, names: readonly string[]): unknown {
  if (!(checked instanceof ValidationError)) return checked
  const issues = checked.issues.map(({ path, message }) => ({
    path:
      names.length === 1
        ? [names[0], path].filter(Boolean).join('.')
        : path.replace(/^\d+/, (at) => names[Number(at)] ?? at),
    message,
  }))
  return new ValidationError(issues, { input: checked.input })
}

/**
 * The path parameters, coerced and checked. A wildcard may be a string or an array of its segments.
 * On a path with one parameter, the schema may be for that alone: `params(z.int())`.
 * On a path with several, a tuple takes them in order: `params(z.tuple([z.string(), z.int()]))`.
 */
export function params<S extends Schema>(
  schema: S,
): Extractor<OutputOf<S>, { params: InputOf<S> }, ValidationError> {
  const self: Extractor<OutputOf<S>, { params: InputOf<S> }, ValidationError> = new Extractor({
    name: 'params',
    source: { in: 'params', schema },
    errors: [400],
    check: (context) => disagreements(schema, self, context),
    run(_needs, request) {
      const validator = validatorOf(schema)
      const { shape } = validator
      const texts = textsOf(request, shape)
      if (!isNameless(shape)) return validator.checkRead(coerce(texts, shape, pathSyntax), pathSyntax)
      const values = Object.values(texts)
      const given = coerce(values.length > 1 ? values : values[0], shape, pathSyntax)
      return andThen(validator.checkRead(given, pathSyntax), (checked) => named(checked, Object.keys(texts)))
    },
  })
  return self
}
