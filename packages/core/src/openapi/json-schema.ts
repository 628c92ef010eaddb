import type { StandardJSONSchemaV1 } from '@standard-schema/spec'
import { type $ZodTypes, toJSONSchema } from 'zod/v4/core'
import { isZod, type Schema } from '../schema/schema.ts'

export interface JsonSchema {
  $ref?: string
  type?: string | string[]
  properties?: Record<string, JsonSchema>
  required?: string[]
  description?: string
  [keyword: string]: unknown
}

/** What a client sends is a schema's `input`; what it gets is the `output`, with defaults filled in. */
export type Side = 'input' | 'output'

/** OpenAPI 3.1 speaks the first, AsyncAPI 3 the second. */
export type Dialect = 'draft-2020-12' | 'draft-07'

const wellKnownFormats = new Set<unknown>(['email', 'uuid', 'date', 'date-time', 'ipv4', 'ipv6'])

function asOnTheWire({ _zod: { def } }: $ZodTypes, json: Record<string, unknown>): void {
  if (def.type === 'date') Object.assign(json, { type: 'string', format: 'date-time' })
  if (def.type === 'bigint') Object.assign(json, { type: ['string', 'integer'], pattern: '^[+-]?\\d+$' })
  // A reply is stripped to its fields today, but a client that refused others would break on the next one added.
  if (def.type === 'object' && !def.catchall) delete json.additionalProperties
  // These say nothing to a reader, and viewers make examples out of them.
  if (json.minimum === Number.MIN_SAFE_INTEGER) delete json.minimum
  if (json.maximum === Number.MAX_SAFE_INTEGER) delete json.maximum
  if (wellKnownFormats.has(json.format)) delete json.pattern
}

/** A schema as one whole JSON Schema. A validator that cannot describe itself gives `{}`, which allows anything. */
export function jsonSchemaOf(schema: Schema, side: Side, target: Dialect): JsonSchema {
  if (isZod(schema)) {
    return toJSONSchema(schema, {
      io: side,
      target,
      unrepresentable: 'any',
      override: ({ zodSchema, jsonSchema }) => asOnTheWire(zodSchema, jsonSchema),
    }) as JsonSchema
  }
  try {
    return (schema['~standard'] as Partial<StandardJSONSchemaV1.Props>).jsonSchema?.[side]({ target }) ?? {}
  } catch {
    return {}
  }
}

const holdsSchemas = new Set(
  `allOf anyOf oneOf not if then else items prefixItems additionalItems unevaluatedItems contains
  additionalProperties unevaluatedProperties propertyNames contentSchema`.split(/\s+/),
)
const holdsByName = new Set(['properties', 'patternProperties', 'dependentSchemas'])

/** A copy with each `$ref` replaced. A field or an example that happens to be named `$ref` is left alone. */
export function withReferences<Node>(node: Node, replace: (reference: string) => string): Node {
  if (typeof node !== 'object' || node === null) return node
  if (Array.isArray(node)) return node.map((item) => withReferences(item, replace)) as Node
  const entries = Object.entries(node).map(([keyword, value]) => {
    if (keyword === '$ref') return [keyword, replace(value)]
    if (holdsSchemas.has(keyword)) return [keyword, withReferences(value, replace)]
    if (!holdsByName.has(keyword)) return [keyword, value]
    const named = Object.entries(value).map(([name, each]) => [name, withReferences(each, replace)])
    return [keyword, Object.fromEntries(named)]
  })
  return Object.fromEntries(entries)
}

/** A schema that allows what any of these does. */
export function anyOf(schemas: readonly JsonSchema[]): JsonSchema {
  const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()]
  return distinct.length === 1 ? (distinct[0] as JsonSchema) : { anyOf: distinct }
}
