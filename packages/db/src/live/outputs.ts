import {
  AliasNode,
  IdentifierNode,
  type OperationNode,
  RawNode,
  ReferenceNode,
  SelectAllNode,
  SelectQueryNode,
  ValueNode,
} from 'kysely'
import { nestingOf } from '../sql/nested.ts'
import { nameOf, some } from '../sql/nodes.ts'
import type { Column } from './equalities.ts'

/** Which columns of its sources a query gives unchanged, and under which names. */
export class Outputs {
  readonly #columns = new Map<string, Column>()
  /** In lower case, and with those of expressions. */
  readonly #names: (string | undefined)[] = []
  /** For each `*`, the alias of its source, if that is known. */
  readonly #stars: (string | undefined)[] = []

  constructor({ selections = [] }: SelectQueryNode, aliases: string[]) {
    const only = aliases.length === 1 ? aliases[0] : undefined
    for (const { selection } of selections) {
      const node = AliasNode.is(selection) ? selection.node : selection
      const table = (ReferenceNode.is(node) && node.table?.table.identifier.name.toLowerCase()) || only
      if (SelectAllNode.is(ReferenceNode.is(node) ? node.column : node)) {
        this.#stars.push(table)
        continue
      }
      const output = nameOf(selection)
      this.#names.push(output?.toLowerCase())
      if (output && table && ReferenceNode.is(node))
        this.#columns.set(output, { table, name: nameOf(node) as string })
    }
  }

  /** Undefined too if two selections might have this name. */
  columnOf(output: string): Column | undefined {
    const rivals = this.#names.filter((name) => name === undefined || name === output.toLowerCase())
    if (rivals.length + this.#stars.length !== 1) return undefined
    const [table] = this.#stars
    return table ? { table, name: output } : this.#columns.get(output)
  }

  outputOf(table: string, name: string): string | undefined {
    return [name, ...this.#columns.keys()].find((output) => {
      const column = this.columnOf(output)
      return column?.table === table && column.name === name
    })
  }
}

/** Whether a query has no clause but these, and those that only find rows and put them in order. */
function hasOnly(query: SelectQueryNode, ...others: (keyof SelectQueryNode)[]): boolean {
  const allowed = ['kind', 'selections', 'from', 'joins', 'where', 'orderBy', ...others]
  return Object.entries(query).every(([clause, node]) => node === undefined || allowed.includes(clause))
}

/** Whether each row that a query gives is there whatever its other rows are, so that a filter on it can move inside. */
export function isRowByRow(query: SelectQueryNode): boolean {
  const isColumn = (node: OperationNode): boolean =>
    AliasNode.is(node) ? isColumn(node.node) : ReferenceNode.is(node) || SelectAllNode.is(node)
  return hasOnly(query) && (query.selections ?? []).every(({ selection }) => isColumn(selection))
}

/** The selections that are subqueries which only add to their own row, with no say in which rows the query gives. */
export function additionsOf(query: SelectQueryNode): OperationNode[] {
  const subqueries = (query.selections ?? []).map(({ selection }) => selection).filter(isSubquery)
  if (subqueries.length === 0 || !hasOnly(query, 'with', 'limit', 'offset', 'endModifiers')) return []
  const order = [query.orderBy, query.endModifiers]
  // `order by 2` names a selection by its place.
  if (some(order, (node) => ValueNode.is(node) || (RawNode.is(node) && /\d/.test(textOf(node))))) return []
  let text = ''
  some([query.where, query.joins, order], (node) => {
    text += ` ${textOf(node)}`
    return ReferenceNode.is(node) && node.table ? 'skip' : false
  })
  const words = text.toLowerCase().split(/\W+/)
  return subqueries.filter((selection) => {
    const name = nameOf(selection)?.toLowerCase() ?? ''
    return /^\w+$/.test(name) && !words.includes(name)
  })
}

function isSubquery(selection: OperationNode): boolean {
  if (!AliasNode.is(selection)) return false
  const { node } = selection
  return SelectQueryNode.is(node) || (RawNode.is(node) && 'query' in (nestingOf(node) ?? {}))
}

const textOf = (node: OperationNode): string =>
  RawNode.is(node) ? node.sqlFragments.join(' ') : IdentifierNode.is(node) ? node.name : ''
