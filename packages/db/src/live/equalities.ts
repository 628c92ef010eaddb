import {
  AndNode,
  BinaryOperationNode,
  ColumnNode,
  type OperationNode,
  OperatorNode,
  ParensNode,
  PrimitiveValueListNode,
  RawNode,
  ReferenceNode,
  SelectQueryNode,
  ValueListNode,
  ValueNode,
} from 'kysely'
import { spellingOf } from '../sql/per-engine.ts'
import { isScope } from './topics.ts'

const mostScopes = 100

export interface Column {
  table: string | undefined
  name: string
}

/** A column, or the values that are allowed. */
export type Side = Column | unknown[]

/** The expression itself, without what only wraps it. Either engine's spelling means the same. */
function unwrap(node: OperationNode): OperationNode {
  if (ParensNode.is(node)) return unwrap(node.node)
  if (!RawNode.is(node)) return node
  const isBare = node.parameters.length === 1 && node.sqlFragments.join('') === ''
  const inner = isBare ? node.parameters[0] : spellingOf(node, 'sqlite')
  return inner ? unwrap(inner) : node
}

function sideOf(wrapped: OperationNode): Side | undefined {
  const node = unwrap(wrapped)
  if (ReferenceNode.is(node) && ColumnNode.is(node.column)) {
    return { table: node.table?.table.identifier.name, name: node.column.column.name }
  }
  let values: readonly unknown[] | undefined
  if (ValueNode.is(node)) values = [node.value]
  else if (PrimitiveValueListNode.is(node)) values = node.values
  else if (ValueListNode.is(node))
    values = node.values.map((each) => (ValueNode.is(each) ? each.value : each))
  return values?.every(isScope) && values.length <= mostScopes ? [...values] : undefined
}

/** The raw SQL that stands outside any brackets of Kysely's own. */
function rawText(node: OperationNode): string {
  if (AndNode.is(node)) return `${rawText(node.left)} ${rawText(node.right)}`
  if (BinaryOperationNode.is(node))
    return [node.leftOperand, node.operator, node.rightOperand].map(rawText).join(' ')
  if (!RawNode.is(node)) return 'operand' in node ? rawText(node.operand as OperationNode) : '?'
  return node.sqlFragments
    .map((text, at) => text + (node.parameters[at] ? rawText(node.parameters[at]) : ''))
    .join('')
}

/** Kysely puts no brackets around raw SQL, so an `or` in it would undo the conditions beside it. */
function hasLooseOr(condition: OperationNode): boolean {
  let depth = 0
  const tokens =
    rawText(condition)
      .replace(/'[^']*'/g, '')
      .match(/[()]|\b(?:or|case|end)\b/gi) ?? []
  return tokens.some((token) => {
    if (/^or$/i.test(token)) return depth <= 0
    depth += /^(?:\(|case)$/i.test(token) ? 1 : -1
    return false
  })
}

/** The equalities that hold for every row that passes a condition. */
export function equalitiesOf(condition: OperationNode | undefined): [Side, Side][] {
  if (!condition || hasLooseOr(condition)) return []
  const node = unwrap(condition)
  if (node !== condition) return equalitiesOf(node)
  if (AndNode.is(node)) return [...equalitiesOf(node.left), ...equalitiesOf(node.right)]
  let operands: readonly OperationNode[] = []
  if (RawNode.is(node) && node.sqlFragments.join('?') === '? = ?') operands = node.parameters
  else if (
    BinaryOperationNode.is(node) &&
    OperatorNode.is(node.operator) &&
    /^(?:==?|in)$/.test(node.operator.operator)
  ) {
    operands = [node.leftOperand, node.rightOperand]
  }
  const [left, right] = operands.map(sideOf)
  return left && right ? [[left, right]] : []
}

/** Conditions that must all hold for this one to. */
export function partsOf(condition: OperationNode | undefined): OperationNode[] {
  if (!condition) return []
  const isAnd = AndNode.is(condition) && !hasLooseOr(condition)
  return isAnd ? [...partsOf(condition.left), ...partsOf(condition.right)] : [condition]
}

/** The two sides of `column in (select …)`. */
export function membershipOf(node: OperationNode): [Column, SelectQueryNode] | undefined {
  if (!BinaryOperationNode.is(node) || !OperatorNode.is(node.operator) || node.operator.operator !== 'in')
    return undefined
  const { leftOperand, rightOperand } = node
  if (!ReferenceNode.is(leftOperand) || !SelectQueryNode.is(rightOperand)) return undefined
  const column = sideOf(leftOperand)
  return column && [column as Column, rightOperand]
}
