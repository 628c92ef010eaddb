import type { CompiledQuery, OperationNode, QueryId, RootOperationNode } from 'kysely'

// An app sends the same few queries again and again, with other values. A query's shape is its tree with only
// the type of each value, and the SQL that was made for one query of a shape serves every later one.

/** What all shapes together may take, in steps. Past it they are forgotten. */
const MOST_STEPS = 100_000
const MOST_VALUES = 200

export interface ShapedQuery extends CompiledQuery {
  /** The same object for queries that differ only in their values. */
  readonly shape?: object
  readonly usesCatalog?: boolean | undefined
}

/** Compiles, and says whether that looked further into a value than its type. */
type Compile = (node: RootOperationNode, queryId: QueryId) => { compiled: ShapedQuery; readsValues: boolean }

interface Template {
  compiled: ShapedQuery
  /** For each parameter, which of the query's values it is, or -1 for a constant. */
  sources: number[]
}

/** A place in the tree of all shapes. Most have one way on. */
class Step {
  token: unknown
  next: Step | undefined
  others: Map<unknown, Step> | undefined
  /** Null for a shape that must be compiled each time. */
  template: Template | 'seen' | null | undefined
}

const [OPEN, CLOSE, NODE] = [Symbol('open'), Symbol('close'), Symbol('node')]

/** Makes a value of one type that equals no other. */
type StandIn = (index: number) => unknown
const text: StandIn = (index) => `value ${index}`
const integer: StandIn = (index) => 2 ** 50 + index
const fraction: StandIn = (index) => 2 ** 40 + index + 0.5
const bigint: StandIn = (index) => 2n ** 60n + BigInt(index)
const date: StandIn = () => new Date(0)
const bytes: StandIn = () => new Uint8Array()
const json: StandIn = () => ({})

/** A value's type. One that has only a value or two stands for itself, and NODE for any that is best not kept. */
function typeOf(value: unknown): unknown {
  switch (typeof value) {
    case 'string':
      // PostgreSQL's compiler checks these escapes.
      return value.includes('\\u') ? NODE : text
    case 'number':
      return Number.isSafeInteger(value) ? integer : fraction
    case 'bigint':
      return bigint
    case 'boolean':
    case 'undefined':
      return value
    case 'object':
      if (value === null) return null
      if ('toPostgres' in value) return NODE
      return value instanceof Date ? date : ArrayBuffer.isView(value) ? bytes : json
    default:
      return NODE
  }
}

// biome-ignore lint/suspicious/noExplicitAny: this walks nodes of every kind, and what is in them
type Part = any

/** Whether this field holds what becomes parameters. An immediate value is part of the SQL. */
const holdsValues = (node: Part, key: string): boolean =>
  key === 'value'
    ? node.kind === 'ValueNode' && !node.immediate
    : key === 'values' && node.kind === 'PrimitiveValueListNode'

/** The tree with other values, in the order in which `Shapes` meets them. */
function withValues(part: Part, values: unknown[]): Part {
  if (typeof part !== 'object' || part === null) return part
  if (Array.isArray(part)) return part.map((item) => withValues(item, values))
  const fields = Object.entries<Part>(part).map(([key, field]) => {
    if (!holdsValues(part, key)) return [key, withValues(field, values)]
    return [key, key === 'value' ? values.shift() : values.splice(0, field.length)]
  })
  return Object.fromEntries(fields)
}

/** Compiles each shape of query once. */
export class Shapes {
  readonly #compile: Compile
  #root = new Step()
  #steps = 0
  #at = this.#root
  #values: unknown[] = []
  #isKeepable = true

  constructor(compile: Compile) {
    this.#compile = compile
  }

  /** Call when the types of columns may have changed. */
  forget(): void {
    this.#root = new Step()
    this.#steps = 0
  }

  compile(node: RootOperationNode, queryId: QueryId): ShapedQuery {
    if (this.#steps > MOST_STEPS) this.forget()
    const values: unknown[] = []
    this.#at = this.#root
    this.#values = values
    this.#isKeepable = node.kind.endsWith('QueryNode')
    this.#walk(node)
    const at = this.#isKeepable ? this.#at : undefined
    const template = at?.template
    if (typeof template === 'object' && template) {
      const { sql, parameters: constants, usesCatalog } = template.compiled
      const parameters = template.sources.map((source, index) =>
        source < 0 ? constants[index] : values[source],
      )
      return { query: node, queryId, sql, parameters, shape: template, usesCatalog }
    }
    const { compiled, readsValues } = this.#compile(node, queryId)
    // Many a query is sent only once.
    if (at && template === undefined) at.template = 'seen'
    else if (at && template) at.template = readsValues ? null : this.#templateOf(compiled, values)
    return compiled
  }

  /** Compiles the query again with values that can be told apart, to see where each ends up. */
  #templateOf(real: ShapedQuery, values: readonly unknown[]): Template | null {
    const standIns = values
      .map(typeOf)
      .map((type, index) => (typeof type === 'function' ? type(index) : type))
    const { compiled } = this.#compile(withValues(real.query, [...standIns]), real.queryId)
    const sources = compiled.parameters.map((each) =>
      typeof typeOf(each) === 'function' ? standIns.indexOf(each) : -1,
    )
    const isSame = (parameter: unknown, index: number): boolean =>
      Object.is(
        parameter,
        sources[index] === -1 ? compiled.parameters[index] : values[sources[index] as number],
      )
    return compiled.sql === real.sql && real.parameters.every(isSame) ? { compiled, sources } : null
  }

  #step(token: unknown): void {
    const at = this.#at
    let next = at.token === token ? at.next : at.others?.get(token)
    if (!next) {
      next = new Step()
      this.#steps += typeof token === 'string' ? 1 + (token.length >> 5) : 1
      if (at.next) at.others = (at.others ?? new Map()).set(token, next)
      else Object.assign(at, { token, next })
    }
    this.#at = next
  }

  #value(value: unknown): void {
    const type = typeOf(value)
    if (type === NODE || this.#values.push(value) > MOST_VALUES) this.#isKeepable = false
    else this.#step(type)
  }

  #walk(part: Part): void {
    if (!this.#isKeepable) return
    if (typeof part === 'function') this.#isKeepable = false
    else if (typeof part !== 'object' || part === null) this.#step(part)
    else if (Array.isArray(part)) {
      this.#step(OPEN)
      for (let index = 0; index < part.length; index++) this.#walk(part[index])
      this.#step(CLOSE)
    } else if (part.constructor === Object) this.#walkNode(part)
    // A date, a map or an instance has more in it than its fields show.
    else this.#isKeepable = false
  }

  /** Every field counts, whatever its name, so one that a later Kysely adds keeps its queries apart. */
  #walkNode(node: Part): void {
    const { kind }: OperationNode = node
    this.#step(NODE)
    this.#step(kind)
    for (const key in node) {
      if (key === 'kind') continue
      const field = node[key]
      this.#step(key)
      if (!holdsValues(node, key)) this.#walk(field)
      else if (key === 'value') this.#value(field)
      else {
        for (const value of field.slice(0, MOST_VALUES + 1)) this.#value(value)
        this.#step(CLOSE)
      }
    }
    this.#step(CLOSE)
  }
}
