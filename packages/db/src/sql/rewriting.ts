import {
  AndNode,
  type BinaryOperationNode,
  type CaseNode,
  type OperationNode,
  type OperationNodeKind,
  ParensNode,
  PrimitiveValueListNode,
  ValueListNode,
  ValueNode,
} from 'kysely'
import { operatorOf, raw, regroup, strengthOf } from './nodes.ts'
import type { Scope } from './scope.ts'

export interface Rewriting {
  /** That of the innermost query around the node. */
  scope: Scope
  /** The nodes around it, outermost first. */
  readonly parents: readonly OperationNode[]
  /** A rule sets this if it goes by more than a value's type, so that its SQL is not used for other values. */
  readsValues?: boolean
  /** Sees each node before its rule does. */
  inspect?(node: OperationNode): void
}

/** Gives the node to compile in place of one, or nothing to keep it. The parts of either are rewritten in turn. */
export type Rule<Context> = (node: never, context: Context) => OperationNode | undefined

export type Rules<Context> = Partial<Record<OperationNodeKind, Rule<Context>>>

/** Wraps a compiler's visits, so that each node meets its rule within the scope of its query. */
export function rewriting<Context extends Rewriting>(
  visit: (node: OperationNode) => void,
  rules: Rules<Context>,
  context: Context,
): (node: OperationNode) => void {
  const byKind = new Map(Object.entries(rules))
  return (written) => {
    const { kind } = written
    if (kind === 'IdentifierNode' || kind === 'ColumnNode' || kind === 'OperatorNode') return visit(written)
    const outer = context.scope
    if (
      kind === 'SelectQueryNode' ||
      kind === 'InsertQueryNode' ||
      kind === 'UpdateQueryNode' ||
      kind === 'DeleteQueryNode'
    )
      context.scope = outer.inner(written)
    const node = kind === 'BinaryOperationNode' || kind === 'UnaryOperationNode' ? regroup(written) : written
    context.inspect?.(node)
    visit(byKind.get(node.kind)?.(node as never, context) ?? node)
    context.scope = outer
  }
}

/** SQLite ranks `||` above arithmetic, and PostgreSQL refuses a comparison of comparisons. */
function grouped(operand: OperationNode, operation: BinaryOperationNode): OperationNode {
  if (operand.kind !== 'BinaryOperationNode' || !operatorOf(operation)) return operand
  const unclear = strengthOf(operation) === (strengthOf(operand) ? 1 : 0)
  return unclear ? ParensNode.create(operand) : operand
}

export function withOperands(
  node: BinaryOperationNode,
  left: OperationNode,
  right: OperationNode,
): BinaryOperationNode {
  const [leftOperand, rightOperand] = [grouped(left, node), grouped(right, node)]
  if (leftOperand === node.leftOperand && rightOperand === node.rightOperand) return node
  return { ...node, leftOperand, rightOperand }
}

/** What the left side of an operation meets: the items of a list, the ends of a range, or the right side itself. */
export function counterparts(node: BinaryOperationNode): readonly OperationNode[] {
  const right = node.rightOperand
  if (PrimitiveValueListNode.is(right)) return right.values.map(ValueNode.create)
  if (ValueListNode.is(right)) return right.values
  return AndNode.is(right) && operatorOf(node).startsWith('between') ? [right.left, right.right] : [right]
}

export function withCounterparts(
  node: BinaryOperationNode,
  left: OperationNode,
  others: readonly OperationNode[],
): BinaryOperationNode {
  const [{ kind }, first, second] = [node.rightOperand, others[0] as OperationNode, others[1]]
  if (kind.endsWith('ValueListNode')) return withOperands(node, left, ValueListNode.create(others))
  return withOperands(node, left, second ? AndNode.create(first, second) : first)
}

export function withResults(node: CaseNode, change: (result: OperationNode) => OperationNode): CaseNode {
  const when = node.when?.map((branch) => ({ ...branch, result: branch.result && change(branch.result) }))
  return { ...node, when, else: node.else && change(node.else) }
}

/** The answer to `in` or `not in` with an empty list. */
export function emptyIn(node: BinaryOperationNode): OperationNode | undefined {
  if ((node.rightOperand as { values?: unknown[] }).values?.length !== 0) return undefined
  const operator = operatorOf(node)
  return operator === 'in' ? raw`(1 = 0)` : operator === 'not in' ? raw`(1 = 1)` : undefined
}
