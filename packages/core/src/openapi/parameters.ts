import type { RouteInfo } from '../http/route-info.ts'
import { standIn } from '../schema/coerce.ts'
import { anyOf, type JsonSchema } from '../schema/json-schema.ts'
import { validatorOf } from '../schema/validator.ts'
import { demandsOf, demandsOn } from './demands.ts'
import type { SchemaCatalogue } from './schema-catalogue.ts'

export interface Parameter {
  name: string
  in: 'path' | 'query' | 'header'
  required: boolean
  description?: string | undefined
  schema: JsonSchema
  style?: 'deepObject' | 'form'
  explode?: true
}

/** OpenAPI describes these elsewhere, and ignores them as parameters. */
const describedElsewhere = new Set(['accept', 'content-type', 'authorization'])

/** The parameters of alternatives as one list. One is required only if every alternative requires it. */
export function eitherOf(alternatives: readonly Parameter[][]): Parameter[] {
  const keyOf = (parameter: Parameter): string => `${parameter.in} ${parameter.name}`
  const all = alternatives.flat()
  return [...new Set(all.map(keyOf))].map((key) => {
    const same = all.filter((parameter) => keyOf(parameter) === key)
    const required = alternatives.every((each) => each.some((one) => keyOf(one) === key && one.required))
    return {
      ...same.find(({ style }) => style),
      ...(same[0] as Parameter),
      required,
      schema: anyOf(same.map(({ schema }) => schema)),
    }
  })
}

/** Whether the value is sent with brackets, as in `price[max]=5`. */
function nests(schema: JsonSchema, catalogue: SchemaCatalogue, seen = new Set<JsonSchema>()): boolean {
  const json = catalogue.follow(schema)
  if (seen.has(json)) return false
  seen.add(json)
  const listed = (...parts: unknown[]): JsonSchema[] => parts.flat().filter(Boolean) as JsonSchema[]
  const items = listed(json.items, json.prefixItems)
  if (json.type === 'object' || items.some((item) => catalogue.follow(item).type === 'array')) return true
  return listed(items, json.anyOf, json.oneOf, json.allOf).some((each) => nests(each, catalogue, seen))
}

export function fieldsOf(schema: JsonSchema, catalogue: SchemaCatalogue): Parameter[] {
  const { properties = {}, required = [], anyOf, oneOf, allOf } = catalogue.follow(schema)
  const branches = (list: unknown): Parameter[][] =>
    ((list ?? []) as JsonSchema[]).map((branch) => fieldsOf(branch, catalogue))
  const own = Object.entries(properties).map(
    ([name, field]): Parameter => ({
      name,
      in: 'query',
      required: required.includes(name),
      description: field.description,
      schema: field,
      ...(nests(field, catalogue) && { style: 'deepObject', explode: true }),
    }),
  )
  return [...own, ...branches(allOf).flat(), ...eitherOf(branches(anyOf ?? oneOf))]
}

/** `names` stand for the route's own, where several routes share one address. */
export function pathParameters(
  route: RouteInfo,
  catalogue: SchemaCatalogue,
  names: readonly string[] = route.paramNames,
): Parameter[] {
  const fields = demandsOn(route, 'params').flatMap(
    ({ source }): Pick<Parameter, 'name' | 'description' | 'schema'>[] => {
      if (!source.schema) return []
      const schema = catalogue.spellOut(source.schema)
      const { fields, isAny } = validatorOf(source.schema).shape
      if (fields || isAny) return fieldsOf(schema, catalogue)
      const places =
        route.paramNames.length > 1 ? (schema.prefixItems as JsonSchema[] | undefined) : undefined
      return (places ?? [schema]).map((each, at) => ({
        name: route.paramNames[at] as string,
        description: each.description,
        schema: each,
      }))
    },
  )
  return route.paramNames.map((own, at) => {
    const field = fields.findLast(({ name }) => name === own)
    const isWildcard = route.path.endsWith(`/*${own}`)
    return {
      name: names[at] as string,
      in: 'path',
      required: true,
      description: field?.description ?? (isWildcard ? 'The rest of the path, slashes and all' : undefined),
      schema: field && !isWildcard ? field.schema : { type: 'string' },
    }
  })
}

export function queryParameters(route: RouteInfo, catalogue: SchemaCatalogue): Parameter[] {
  return demandsOn(route, 'query').flatMap(({ source, isRequired }): Parameter[] => {
    if (!source.schema) return []
    const schema = catalogue.spellOut(source.schema)
    const { shape } = validatorOf(source.schema)
    // An empty list and null are sent as nothing, so a field that takes one of them may be absent.
    const isNeeded = (name: string): boolean => {
      const field = shape.fields?.get(name)
      const value = field && standIn(field)
      return (
        isRequired && !shape.whenAbsent && (value === undefined || (value !== null && !!field?.required.size))
      )
    }
    const fields = fieldsOf(schema, catalogue).map((field) => ({
      ...field,
      required: field.required && isNeeded(field.name),
    }))
    // A record has no fields to list. An exploded object stands for keys of any name.
    const open = { name: 'query', in: 'query', required: false, style: 'form', explode: true } as const
    const isOpen = fields.length === 0 && (schema.additionalProperties || schema.patternProperties)
    return isOpen ? [{ ...open, schema }] : fields
  })
}

const ifMatch: Parameter = {
  name: 'if-match',
  in: 'header',
  required: false,
  description: 'The ETag that you last read. If it has changed since, the answer is 412',
  schema: { type: 'string' },
}

export function headerParameters(route: RouteInfo): Parameter[] {
  const named = demandsOn(route, 'header').flatMap(({ source: { name = '' }, isRequired }): Parameter[] =>
    describedElsewhere.has(name.toLowerCase())
      ? []
      : [{ name, in: 'header', required: isRequired, schema: { type: 'string' } }],
  )
  return demandsOf(route).some(({ statuses }) => statuses.includes(412)) ? [...named, ifMatch] : named
}
