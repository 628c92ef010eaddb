import {
  AliasNode,
  IdentifierNode,
  type OperationNode,
  PrimitiveValueListNode,
  RawNode,
  ReferenceNode,
  SelectQueryNode,
  TableNode,
  ValueNode,
} from 'kysely'
import { nameOf } from '../sql/nodes.ts'
import { type Column, equalitiesOf, membershipOf, partsOf } from './equalities.ts'
import type { LiveCatalog } from './live-tables.ts'
import { additionsOf, isRowByRow, Outputs } from './outputs.ts'
import { ANY_TABLE, topicsOfRead } from './topics.ts'

/** Raw SQL that begins with this has a `select`, yet reads no table. */
const TABLELESS = '/*tableless*/'
/** Kysely's JSON helpers select from a query that can be looked into. */
const jsonHelper = /^\(select [^?]*(?:\?[^?]*)? from \? as (?:agg|obj)\)$/

/** What a column must be: one of a list, or of what the statement's own result has under some name. */
type Values = unknown[] | { output: string }

/** A read of the rows of a table whose scope, or whose primary key, is among some values. */
export interface LateRead {
  table: string
  by: 'scope' | 'key'
  values: Values
}

export interface Reads {
  topics: string[]
  /** The reads whose topics the statement alone does not tell. */
  late: LateRead[]
  /** The tables that are not live. */
  unfollowed: string[]
}

/** For each alias in sight, the values that its columns are known to have. */
type Known = ReadonlyMap<string, { get(column: string): Values | undefined }>

interface Source {
  alias: string
  table: string | undefined
  hasSchema: boolean
}

function sourceOf(node: OperationNode): Source {
  const inner = AliasNode.is(node) ? node.node : node
  const table = TableNode.is(inner) ? inner.table.identifier.name : undefined
  const alias = AliasNode.is(node) && IdentifierNode.is(node.alias) ? node.alias.name : (table ?? '')
  return {
    alias: alias.toLowerCase(),
    table,
    hasSchema: TableNode.is(inner) && inner.table.schema !== undefined,
  }
}

/** An equality, which may limit only one source. */
interface Fact {
  sides: [Column | Values, Column | Values]
  only?: string
}

function factsOf({ where, joins = [] }: SelectQueryNode): Fact[] {
  const facts: Fact[] = equalitiesOf(where?.where).map((sides) => ({ sides }))
  if (joins.some(({ joinType }) => /Right|Full/.test(joinType))) return facts
  for (const { joinType, on, table } of joins) {
    // The condition of a left join limits only the table that it adds.
    const only = /Inner/.test(joinType) ? undefined : sourceOf(table).alias
    facts.push(...equalitiesOf(on?.on).map((sides) => ({ sides, only })))
  }
  return facts
}

/** What is known of the rows that a statement gives: a column that it selects also has the values in its result. */
function inResult(known: Known, outputs: Outputs): Known {
  const valuesOf = (alias: string, column: string): Values | undefined => {
    const output = outputs.outputOf(alias, column)
    return known.get(alias)?.get(column) ?? (output === undefined ? undefined : { output })
  }
  return new Map([...known.keys()].map((alias) => [alias, { get: (column) => valuesOf(alias, column) }]))
}

/** Works out which rows a statement may read. Where in doubt, it is more. */
class Walk implements Reads {
  readonly topics: string[] = []
  readonly late: LateRead[] = []
  readonly unfollowed: string[] = []
  rawText = ''
  readonly #statement: OperationNode
  readonly #catalog: LiveCatalog
  readonly #withNames = new Set<string>()

  constructor(statement: OperationNode, catalog: LiveCatalog) {
    this.#statement = statement
    this.#catalog = catalog
  }

  visit(node: unknown, known: Known): void {
    if (typeof node !== 'object' || node === null) return
    const each = node as OperationNode
    if (ValueNode.is(each) || PrimitiveValueListNode.is(each) || ReferenceNode.is(each)) return
    if (RawNode.is(each)) {
      const text = each.sqlFragments.join('?')
      if (!text.startsWith(TABLELESS) && !jsonHelper.test(text)) this.rawText += ` ${text}`
    }
    if (SelectQueryNode.is(each)) this.#select(each, known)
    else if (TableNode.is(each)) this.#read(sourceOf(each))
    else for (const child of Object.values(node)) this.visit(child, known)
  }

  #read({ table = '', alias, hasSchema }: Source, known?: Known): void {
    const name = table.toLowerCase()
    if (this.#catalog.views.has(name)) this.topics.push(ANY_TABLE)
    else if (!this.#catalog.scopes.has(name) && !this.#withNames.has(name)) this.unfollowed.push(table)
    const [scope, key] = this.#withNames.has(name) ? [] : this.#tellingColumns(name)
    const [scopes, keys] = [scope, key].map((column) => (column ? known?.get(alias)?.get(column) : undefined))
    if (scopes && !Array.isArray(scopes)) this.late.push({ table: name, by: 'scope', values: scopes })
    else if (!scopes && keys && !hasSchema) this.late.push({ table: name, by: 'key', values: keys })
    else this.topics.push(...topicsOfRead(name, scopes))
  }

  /** The columns that tell whose a row is: its scope, and its key, by which that can be looked up. */
  #tellingColumns(table = ''): (string | undefined)[] {
    const scope = this.#catalog.scopes.get(table.toLowerCase())
    return scope === undefined ? [] : [scope, this.#catalog.keys.get(table.toLowerCase())?.column]
  }

  /** `wanted` has the values that its results must have, by their names, for the query around it to use them. */
  #select(query: SelectQueryNode, outer: Known, wanted: Iterable<[string, Values]> = []): void {
    const { from, joins = [], with: withNode, setOperations, selections = [], where, ...rest } = query
    for (const { name } of withNode?.expressions ?? [])
      this.#withNames.add(name.table.table.identifier.name.toLowerCase())
    for (const { expression } of withNode?.expressions ?? []) this.visit(expression, new Map())
    const nodes = [...(from?.froms ?? []), ...joins.map(({ table }) => table)]
    const sources = nodes.map(sourceOf)
    const outputs = new Outputs(
      query,
      sources.map(({ alias }) => alias),
    )
    const facts = factsOf(query)
    for (const [output, values] of wanted) {
      const column = outputs.columnOf(output)
      if (column && isRowByRow(query)) facts.push({ sides: [column, values] })
    }
    const own = this.#narrow(facts, sources, outer)
    const known: Known = new Map([...outer, ...own])
    for (const [at, source] of sources.entries()) {
      if (source.table !== undefined) {
        this.#read(source, known)
        continue
      }
      const node = nodes[at] as OperationNode
      const inner = AliasNode.is(node) ? node.node : node
      // Only a lateral join sees its neighbours.
      const inSight = /Lateral/.test(joins.find((join) => join.table === node)?.joinType ?? '')
        ? known
        : outer
      if (SelectQueryNode.is(inner)) this.#select(inner, inSight, own.get(source.alias))
      else {
        // Raw SQL here may be a table's name, and a function may read any.
        this.topics.push(ANY_TABLE)
        this.visit(node, inSight)
      }
    }
    for (const part of partsOf(where?.where)) {
      const [column, list] = membershipOf(part) ?? []
      const values = column && known.get(this.#aliasOf(column, sources))?.get(column.name)
      const output = list?.selections?.[0] && nameOf(list.selections[0].selection)
      if (list && values && output) this.#select(list, known, [[output, values]])
      else this.visit(part, known)
    }
    const additions = query === this.#statement ? additionsOf(query) : []
    for (const { selection } of selections)
      this.visit(selection, additions.includes(selection) ? inResult(own, outputs) : known)
    this.visit([Object.values(rest), joins.map(({ on }) => on)], known)
    this.visit(setOperations, outer)
  }

  /** A bare name is placed only where the catalog has it, since otherwise it might be any table's. */
  #aliasOf({ table, name }: Column, sources: Source[]): string {
    const hasIt = (source: Source): boolean => this.#tellingColumns(source.table).includes(name)
    return table?.toLowerCase() ?? sources.find(hasIt)?.alias ?? '\0'
  }

  /** Follows equalities from values to the columns of `sources`, and on from column to column. */
  #narrow(facts: Fact[], sources: Source[], outer: Known): Map<string, Map<string, Values>> {
    const own = new Map(sources.map(({ alias }) => [alias, new Map<string, Values>()]))
    const known: Known = new Map([...outer, ...own])
    const aliasOf = (column: Column): string => this.#aliasOf(column, sources)
    for (let isGrowing = true; isGrowing; ) {
      isGrowing = false
      for (const { sides, only } of facts) {
        for (const [to, from] of [sides, sides.toReversed()] as Fact['sides'][]) {
          if (!('name' in to) || (only !== undefined && aliasOf(to) !== only)) continue
          const values = 'name' in from ? known.get(aliasOf(from))?.get(from.name) : from
          const columns = own.get(aliasOf(to))
          const had = columns?.get(to.name)
          // A list is surer than a result, which may never come.
          if (!values || !columns || (had && (Array.isArray(had) || !Array.isArray(values)))) continue
          columns.set(to.name, values)
          isGrowing = true
        }
      }
    }
    return own
  }
}

/** What a statement depends on. Raw SQL that could name a table counts as all of them. */
export function readsOf(query: OperationNode, catalog: LiveCatalog): Reads {
  if (RawNode.is(query)) return { topics: [ANY_TABLE], late: [], unfollowed: [] }
  const walk = new Walk(query, catalog)
  walk.visit(query, new Map())
  const text = walk.rawText
  const hasQuery = /\bselect\b/i.test(text) && /\bfrom\b/i.test(text)
  if (hasQuery || /\b(?:join|table)\b|\bin\s+["\w]/i.test(text)) walk.topics.push(ANY_TABLE)
  return walk
}
