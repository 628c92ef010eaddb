import type { StandardJSONSchemaV1 } from '@standard-schema/spec'
import {
  type $ZodObjectDef,
  type $ZodRecordDef,
  type $ZodTransformDef,
  type $ZodType,
  globalRegistry,
} from 'zod/v4/core'
import { describeDefault, noteDefault } from './describe-default.ts'
import { describeLeaf, isUsersCheck } from './describe-leaf.ts'
import { describeRecord } from './describe-record.ts'
import {
  bothOf,
  compactly,
  type Dialect,
  type JsonSchema,
  native,
  preprocess,
  type Side,
  whenAbsent,
} from './json-schema.ts'
import { mayBeLeftOut } from './left-out.ts'
import { isZod, type Schema } from './schema.ts'
import { toJson } from './to-json.ts'
import { absenceOf, defOf, overrideOf, parentOf, targetOf } from './zod-internals.ts'
import { isPreprocess, schemasIn } from './zod-tree.ts'

const NULL: JsonSchema = { type: 'null' }

/**
 * Describes a zod schema as it travels. Zod's own `toJSONSchema` describes the values in memory: it leaves sets and
 * maps open, takes `readonly()` for "never sent", and fails on some recursion and on two schemas with one id.
 */
class Describer {
  readonly definitions = new Map<string, JsonSchema>()
  readonly #side: Side
  /** Undefined when the description is for readers, which need no defaults and no tidying. */
  readonly #dialect: Dialect | undefined
  readonly #done = new Map<$ZodType, JsonSchema>()
  readonly #begun = new Set<$ZodType>()
  readonly #names = new Map<$ZodType, string>()

  constructor(side: Side, dialect: Dialect | undefined) {
    this.#side = side
    this.#dialect = dialect
  }

  of = (schema: $ZodType): JsonSchema => {
    const known = this.#done.get(schema)
    if (known) return known
    if (this.#begun.has(schema)) return this.#referTo(schema)
    this.#begun.add(schema)
    const { id, ...meta } = this.#metaOf(schema)
    let json = this.#fromNamedParent(schema, meta) ?? this.#with(this.#bare(schema), meta)
    if (id !== undefined || this.#names.has(schema)) {
      const reference = this.#referTo(schema)
      this.definitions.set(this.#names.get(schema) as string, json)
      json = reference
    }
    this.#done.set(schema, json)
    return json
  }

  #referTo(schema: $ZodType): JsonSchema {
    let name = this.#names.get(schema)
    if (name === undefined) {
      const id = globalRegistry.get(schema)?.id ?? 'Recursive'
      // What follows the last "~" keeps two schemas with one id apart.
      name = `${id}~${this.#names.size}`
      this.#names.set(schema, name)
    }
    return { $ref: `#/$defs/${name.replaceAll('~', '~0').replaceAll('/', '~1')}` }
  }

  #metaOf(schema: $ZodType): JsonSchema {
    const meta: JsonSchema = globalRegistry.get(schema) ?? {}
    if (!this.#dialect) return meta
    const { examples, default: _, ...rest } = meta
    return JSON.parse(toJson((examples ?? _) !== undefined && this.#differs(schema) ? rest : meta))
  }

  /** Whether the values that the schema's author wrote down, which are outputs, are not what a client sends. */
  #differs(schema: $ZodType): boolean {
    const converts = (each: $ZodType): boolean => ['pipe', 'transform'].includes(defOf(each).type)
    return this.#side === 'input' && (schemasIn(schema)?.some(converts) ?? true)
  }

  /** `Task.describe(…)` and `Task.refine(…)` are still a `Task`. */
  #fromNamedParent(schema: $ZodType, meta: JsonSchema): JsonSchema | undefined {
    const countChecks = (each: $ZodType): number =>
      defOf(each).checks?.filter((check) => !isUsersCheck(check)).length ?? 0
    let parent = parentOf(schema)
    while (parent && globalRegistry.get(parent)?.id === undefined) parent = parentOf(parent)
    if (!parent || countChecks(parent) !== countChecks(schema)) return undefined
    const inherited = this.#metaOf(parent)
    const own = Object.entries(meta).filter(([key, value]) => toJson(value) !== toJson(inherited[key]))
    return this.#with(this.of(parent), Object.fromEntries(own))
  }

  #with(json: JsonSchema, more: JsonSchema): JsonSchema {
    // Draft 7 ignores whatever stands beside a reference.
    const isHidden = this.#dialect === 'draft-07' && json.$ref && Object.keys(more).length > 0
    return isHidden ? { allOf: [json], ...more } : { ...json, ...more }
  }

  #either(choices: readonly JsonSchema[]): JsonSchema {
    return this.#dialect ? compactly(choices) : { anyOf: choices }
  }

  /** JSON has `null` where an array has `undefined`. */
  #item = (schema: $ZodType): JsonSchema => {
    const json = this.of(schema)
    const isOpen = Object.keys(json).length === 0
    return this.#dialect && !isOpen && mayBeLeftOut(schema, this.#side) ? this.#either([json, NULL]) : json
  }

  #list(schema: $ZodType, json: JsonSchema): JsonSchema {
    const list: JsonSchema = { type: 'array', ...json }
    for (const { _zod } of defOf(schema).checks ?? []) {
      const { minimum, maximum, length, size } = _zod.def as unknown as Record<string, number | undefined>
      const [least, most] = [minimum ?? length ?? size, maximum ?? length ?? size]
      if (least !== undefined) list.minItems = Math.max(least, Number(list.minItems ?? 0))
      if (most !== undefined) list.maxItems = Math.min(most, Number(list.maxItems ?? most))
    }
    return list
  }

  #tuple(places: readonly $ZodType[], rest?: $ZodType | null): JsonSchema {
    const [first, others] =
      this.#dialect === 'draft-07' ? ['items', 'additionalItems'] : ['prefixItems', 'items']
    const least = places.findLastIndex((place) => !mayBeLeftOut(place, this.#side)) + 1
    return {
      type: 'array',
      ...(places.length > 0 && { [first as string]: places.map(this.#item) }),
      [others as string]: rest ? this.#item(rest) : false,
      ...(least > 0 && { minItems: least }),
      ...(!rest && { maxItems: places.length }),
    }
  }

  #object({ shape, catchall }: $ZodObjectDef): JsonSchema {
    const fields = Object.entries(shape)
    const required = fields.filter(([, field]) => !mayBeLeftOut(field, this.#side, !this.#dialect))
    return {
      type: 'object',
      properties: Object.fromEntries(fields.map(([name, field]) => [name, this.of(field)])),
      ...(required.length > 0 && { required: required.map(([name]) => name) }),
      // A reply is stripped to its fields today, but a client that refused others would break on the next one added.
      ...(catchall && { additionalProperties: defOf(catchall).type !== 'never' && this.of(catchall) }),
    }
  }

  #record(def: $ZodRecordDef): JsonSchema {
    const mayLack = mayBeLeftOut(def.valueType, this.#side)
    return describeRecord(def, this.of(def.keyType), this.of(def.valueType), mayLack)
  }

  #defaulted(schema: $ZodType, inner: $ZodType, isShown: boolean): JsonSchema {
    noteDefault(schema)
    const shown = this.#dialect && isShown ? describeDefault(schema) : {}
    return { ...this.#with(this.of(inner), shown), [whenAbsent]: 'default' }
  }

  #bare(schema: $ZodType): JsonSchema {
    const def = defOf(schema)
    const isInput = this.#side === 'input'
    const override = overrideOf(schema)
    if (override) return { ...(override as JsonSchema) }
    switch (def.type) {
      case 'object':
        return this.#object(def)
      case 'record':
        return this.#record(def)
      case 'array':
        return this.#list(schema, { items: this.#item(def.element) })
      case 'tuple':
        return this.#list(schema, this.#tuple(def.items, def.rest))
      case 'set':
        return this.#list(schema, { items: this.#item(def.valueType), [native]: 'set' })
      case 'map':
        return this.#list(schema, { items: this.#tuple([def.keyType, def.valueType]), [native]: 'map' })
      case 'union':
        // The branches of an xor() may differ in ways that do not travel, so only a discriminator promises one match.
        return 'discriminator' in def
          ? { oneOf: def.options.map(this.of) }
          : this.#either(def.options.map(this.of))
      case 'intersection':
        return bothOf(this.of(def.left), this.of(def.right))
      case 'nullable':
        return this.#either([this.of(def.innerType), NULL])
      case 'optional':
        return {
          ...this.of(def.innerType),
          [whenAbsent]: absenceOf(schema) === 'defaulted' ? 'default' : 'nothing',
        }
      case 'nonoptional':
        return { ...this.of(def.innerType), [whenAbsent]: undefined }
      case 'default':
      case 'catch':
        return this.#defaulted(schema, def.innerType, !!this.#dialect && !this.#differs(schema))
      case 'prefault':
        return this.#defaulted(schema, def.innerType, isInput)
      case 'success':
        return isInput ? this.of(def.innerType) : { type: 'boolean' }
      case 'readonly':
      case 'promise':
        return this.of(def.innerType)
      case 'lazy':
        return this.of(targetOf(schema))
      case 'pipe': {
        if (!isInput || !isPreprocess(schema)) return this.of(isInput ? def.in : def.out)
        const { transform } = defOf(def.in) as $ZodTransformDef
        return { ...this.of(def.out), [preprocess]: (value) => transform(value, { value, issues: [] }) }
      }
      default:
        return describeLeaf(schema, this.#side, this.#dialect)
    }
  }
}

/**
 * A schema as one whole JSON Schema, for a document in `dialect` or else for readers.
 * A validator that cannot describe itself gives `{}`, which allows anything.
 */
export function describe(schema: Schema, side: Side, dialect?: Dialect): JsonSchema {
  if (isZod(schema)) {
    const describer = new Describer(side, dialect)
    return { ...describer.of(schema), $defs: Object.fromEntries(describer.definitions) }
  }
  try {
    const { jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>
    return jsonSchema?.[side]({ target: dialect ?? 'draft-2020-12' }) ?? {}
  } catch {
    return {}
  }
}
