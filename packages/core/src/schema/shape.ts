import type { JsonSchema } from './inspect.ts'

export type Scalar = 'number' | 'bigint' | 'boolean' | 'date' | 'null' | 'text' | 'formatted'

/** What a schema expects at one place, as far as turning text into it goes. Unions widen one shape. */
export class Shape {
  readonly scalars = new Set<Scalar>()
  /** Strings that an enum or literal allows. */
  readonly words = new Set<string>()
  isAny = false
  items: Shape | undefined
  /** A tuple's places. */
  places: Shape[] | undefined
  fields: Map<string, Shape> | undefined
  readonly required = new Set<string>()
  /** The shape of keys that `fields` lacks, where the schema keeps or refuses them. */
  rest: Shape | undefined
}

export const anyShape: Shape = Object.assign(new Shape(), { isAny: true })

type Part = JsonSchema | boolean

const scalarsByType: Record<string, Scalar> = {
  number: 'number',
  integer: 'number',
  boolean: 'boolean',
  null: 'null',
}

class ShapeBuilder {
  readonly #root: JsonSchema
  readonly #ids = new Map<Part, number>()
  readonly #built = new Map<string, Shape>()

  constructor(root: JsonSchema) {
    this.#root = root
  }

  /** One shape for all of `parts`. The same parts give the same shape, which closes a recursive schema. */
  build(parts: readonly Part[]): Shape {
    const leaves = [...this.#leaves(parts, new Set())].filter((part) => !this.#branches(part))
    const key = leaves.map((leaf) => this.#idOf(leaf)).join()
    const known = this.#built.get(key)
    if (known) return known
    const shape = new Shape()
    this.#built.set(key, shape)
    const schemas = leaves.map((leaf) => (typeof leaf === 'boolean' ? {} : leaf))
    for (const schema of schemas) addScalars(shape, schema)
    this.#addArrays(
      shape,
      schemas.filter((schema) => typesOf(schema).includes('array')),
    )
    this.#addObjects(
      shape,
      schemas.filter((schema) => typesOf(schema).includes('object')),
    )
    return shape
  }

  #idOf(part: Part): number {
    if (!this.#ids.has(part)) this.#ids.set(part, this.#ids.size)
    return this.#ids.get(part) as number
  }

  #branches(part: Part): readonly Part[] | undefined {
    if (typeof part === 'boolean' || part.type !== undefined) return undefined
    if (part.$ref === undefined) return part.anyOf ?? part.oneOf ?? part.allOf
    const steps = part.$ref
      .split('/')
      .slice(1)
      .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
    return [
      (steps.reduce<unknown>((at, step) => (at as Record<string, unknown>)?.[step], this.#root) as Part) ??
        true,
    ]
  }

  #leaves(parts: readonly Part[], seen: Set<Part>): Set<Part> {
    for (const part of parts) {
      if (seen.has(part)) continue
      seen.add(part)
      this.#leaves(this.#branches(part) ?? [], seen)
    }
    return seen
  }

  #addArrays(shape: Shape, arrays: readonly JsonSchema[]): void {
    if (arrays.length === 0) return
    shape.items = this.build(arrays.map(({ items }) => (items ?? true) as Part))
    shape.places = arrays[0]?.prefixItems?.map((place) => this.build([place]))
  }

  #addObjects(shape: Shape, objects: readonly JsonSchema[]): void {
    if (objects.length === 0) return
    shape.fields = new Map()
    for (const name of new Set(objects.flatMap(({ properties }) => Object.keys(properties ?? {})))) {
      const owners = objects.filter(({ properties }) => Object.hasOwn(properties ?? {}, name))
      shape.fields.set(name, this.build(owners.map(({ properties }) => properties?.[name] as Part)))
      if (objects.every(({ required }) => required?.includes(name))) shape.required.add(name)
    }
    const rests = objects.flatMap<Part>(({ additionalProperties }) => (additionalProperties ?? []) as Part)
    if (rests.length > 0) shape.rest = this.build(rests)
  }
}

function typesOf({ type }: JsonSchema): string[] {
  return type === undefined ? [] : [type].flat()
}

function addScalars(shape: Shape, schema: JsonSchema): void {
  const values = schema.const === undefined ? schema.enum : [schema.const]
  const native = schema['x-native'] as Scalar | undefined
  if (native) {
    shape.scalars.add(native)
  } else if (values) {
    for (const value of values) {
      if (typeof value === 'string') shape.words.add(value)
      else shape.scalars.add(scalarsByType[typeof value] ?? 'null')
    }
  } else {
    shape.isAny ||= schema.type === undefined
    for (const type of typesOf(schema)) {
      const scalar = type === 'string' ? (schema.format ? 'formatted' : 'text') : scalarsByType[type]
      if (scalar) shape.scalars.add(scalar)
    }
  }
}

export function shapeOf(schema: JsonSchema): Shape {
  return new ShapeBuilder(schema).build([schema])
}
