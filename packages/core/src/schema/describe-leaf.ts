import { type $ZodType, registry, safeParse, toJSONSchema, util } from 'zod/v4/core'
import { accepts, type Dialect, type JsonSchema, type Native, native, type Side } from './json-schema.ts'
import { classOf, defOf, parentOf, withDef } from './zod-internals.ts'

const wellKnownFormats = new Set<unknown>(['email', 'uuid', 'date', 'date-time', 'ipv4', 'ipv6'])
const noMetadata = registry<object>()

const DATE: JsonSchema = { type: 'string', format: 'date-time', [native]: 'date' }
const FILE: JsonSchema = { type: 'string', format: 'binary', [native]: 'file' }

const nothing = (type: Native): JsonSchema => ({ not: {}, [native]: type })

export function isUsersCheck({ _zod: { def } }: { _zod: { def: { check: string } } }): boolean {
  return ['custom', 'property', 'properties'].includes(def.check)
}

function acceptorOf(schema: $ZodType): (value: unknown) => boolean {
  let plain: $ZodType | undefined
  return (value) => {
    plain ??= withDef(schema, {
      coerce: false,
      checks: defOf(schema).checks?.filter((each) => !isUsersCheck(each)),
    })
    return safeParse(plain, value).success
  }
}

/** Zod's own description, which knows every check. */
function byZod(schema: $ZodType, io: Side, target: Dialect | undefined): JsonSchema {
  const def = defOf(schema)
  const hasFormat = 'format' in def || def.checks?.some(({ _zod }) => _zod.def.check === 'string_format')
  // Readers need no more of these than their type, and asking zod would slow every launch.
  if (!target && (def.type === 'number' || def.type === 'boolean' || (def.type === 'string' && !hasFormat))) {
    return { type: def.type }
  }
  const options = {
    io,
    target: target ?? 'draft-2020-12',
    unrepresentable: 'any',
    metadata: noMetadata,
  } as const
  const { $schema, ...json } = toJSONSchema(schema, options) as JsonSchema
  // These say nothing to a reader, and viewers make examples out of them.
  if (json.minimum === Number.MIN_SAFE_INTEGER) delete json.minimum
  if (json.maximum === Number.MAX_SAFE_INTEGER) delete json.maximum
  if (wellKnownFormats.has(json.format)) delete json.pattern
  // A pattern in JSON Schema has no flags, and without them it would refuse what the schema allows.
  const flagsOf = ({ _zod }: { _zod: { def: object } }): string =>
    (_zod.def as { pattern?: RegExp }).pattern?.flags ?? ''
  if ([schema, ...(def.checks ?? [])].some((each) => /[imsv]/.test(flagsOf(each)))) {
    delete json.pattern
    delete json.allOf
  }
  return json
}

function ofValue(value: unknown, side: Side): JsonSchema {
  if (value === undefined) return nothing('undefined')
  const is = (other: unknown): boolean => Object.is(other, value)
  if (typeof value === 'bigint')
    return { type: 'string', const: String(value), [native]: 'bigint', [accepts]: is }
  if (isOrdinary(value)) return { type: value === null ? 'null' : typeof value, const: value }
  const json = side === 'input' ? { type: 'string', const: String(value) } : { type: 'null' }
  return { ...json, [native]: 'nonfinite', [accepts]: is }
}

function isOrdinary(value: unknown): boolean {
  return typeof value === 'number' ? Number.isFinite(value) : value !== undefined && typeof value !== 'bigint'
}

function ofInstance(schema: $ZodType | undefined, side: Side): JsonSchema {
  if (!schema) return {}
  const type = classOf(schema)
  if (typeof type !== 'function') return ofInstance(parentOf(schema), side)
  if (type === Date) return DATE
  if (type === Set || type === Map) return { type: 'array', [native]: type === Set ? 'set' : 'map' }
  // By name, since the first touch of these globals is slow.
  if (type.name === 'File' || type.name === 'Blob') return FILE
  if (type === Array) return { type: 'array' }
  return side === 'output' || type === Object ? {} : nothing('instance')
}

/** A schema that holds no other, as it travels. */
export function describeLeaf(schema: $ZodType, side: Side, dialect: Dialect | undefined): JsonSchema {
  const def = defOf(schema)
  switch (def.type) {
    case 'date':
      return DATE
    case 'bigint': {
      const type = side === 'input' ? ['string', 'integer'] : 'string'
      return { type, pattern: '^[+-]?\\d+$', [native]: 'bigint' }
    }
    case 'nan':
      return ofValue(Number.NaN, side)
    case 'undefined':
    case 'void':
      return nothing('undefined')
    case 'symbol':
    case 'function':
      return nothing(def.type)
    case 'custom':
      return ofInstance(schema, side)
    case 'file':
      return { ...byZod(schema, side, dialect), [native]: 'file' }
    case 'literal':
    case 'enum': {
      const values = def.type === 'enum' ? util.getEnumValues(def.entries) : def.values
      if (values.every(isOrdinary)) return byZod(schema, side, dialect)
      return { anyOf: values.map((value) => ofValue(value, side)) }
    }
    case 'string':
    case 'number':
    case 'template_literal':
      return { ...byZod(schema, side, dialect), [accepts]: acceptorOf(schema) }
    default:
      return byZod(schema, side, dialect)
  }
}
