import type {
  AggregateFunctionNode,
  AliasNode,
  BinaryOperationNode,
  CaseNode,
  CastNode,
  DataTypeNode,
  FunctionNode,
  IdentifierNode,
  OperationNode,
  OperatorNode,
  ParensNode,
  RawNode,
  ReferenceNode,
  SelectQueryNode,
  UnaryOperationNode,
  UpdateQueryNode,
  ValueNode,
} from 'kysely'
import { TableNode } from 'kysely'
import { type ColumnKind, kindOf } from '../sql/column-kinds.ts'
import { nowNode, spellingOf } from '../sql/per-engine.ts'

type Kind = ColumnKind | undefined
type KindOfColumn = (name: string, table: string | undefined) => Kind

const comparison = /^(?:[=<>]=?|!=|<>|is\b.*|(?:not )?(?:in|i?like|exists|between)|not)$/
const keepsType = /^(?:min|max|coalesce|nullif|lag|lead|first_value|last_value)$/i

function firstKind(nodes: readonly (OperationNode | undefined)[], column: KindOfColumn): Kind {
  return nodes.map((node) => node && expressionKind(node, column)).find((kind) => kind !== undefined)
}

function expressionKind(node: OperationNode, column: KindOfColumn): Kind {
  switch (node.kind) {
    case 'AndNode':
    case 'OrNode':
      return 'boolean'
    case 'BinaryOperationNode':
    case 'UnaryOperationNode': {
      const { operator } = (node as BinaryOperationNode | UnaryOperationNode).operator as OperatorNode
      return comparison.test(operator ?? '') ? 'boolean' : undefined
    }
    case 'AliasNode':
    case 'ParensNode':
      return expressionKind((node as AliasNode | ParensNode).node, column)
    case 'AggregateFunctionNode':
    case 'FunctionNode': {
      const call = node as AggregateFunctionNode | FunctionNode
      if (!keepsType.test(call.func)) return undefined
      return firstKind('aggregated' in call ? call.aggregated : call.arguments, column)
    }
    case 'CaseNode': {
      const { when = [], else: otherwise } = node as CaseNode
      return firstKind([...when.map(({ result }) => result), otherwise], column)
    }
    case 'CastNode':
      return kindOf(((node as CastNode).dataType as DataTypeNode).dataType)
    case 'SelectQueryNode':
      return firstKind([(node as SelectQueryNode).selections?.[0]?.selection], column)
    case 'ReferenceNode': {
      const { column: target, table } = node as ReferenceNode
      return target.kind === 'ColumnNode'
        ? column(target.column.name, table?.table.identifier.name)
        : undefined
    }
    case 'ValueNode': {
      const { value, immediate } = node as ValueNode
      return immediate && typeof value === 'boolean' ? 'boolean' : undefined
    }
    case 'RawNode': {
      const raw = node as RawNode
      const isNow = raw.parameters[0] === nowNode.parameters[0] || spellingOf(raw, 'sqlite') === nowNode
      return isNow ? 'timestamp' : undefined
    }
    default:
      return undefined
  }
}

/** Every table that the query reads or changes, under the name that the query calls it. */
function collectTables(node: unknown, tables: Map<string, string>): Map<string, string> {
  if (typeof node !== 'object' || node === null) return tables
  const { kind } = node as OperationNode
  if (kind === 'ReferenceNode' || kind === 'ValueNode' || kind === 'PrimitiveValueListNode') return tables
  const table = kind === 'AliasNode' ? (node as AliasNode).node : (node as OperationNode)
  if (TableNode.is(table)) {
    const { name } = table.table.identifier
    tables.set(kind === 'AliasNode' ? ((node as AliasNode).alias as IdentifierNode).name : name, name)
  } else for (const child of Object.values(node)) collectTables(child, tables)
  return tables
}

/**
 * SQLite declares a type only for a plain column. For a computed one, such as `max(createdAt)` or
 * `exists(…)`, this reads the type from the query that Kysely built.
 */
export function computedKind(
  query: OperationNode,
  alias: string,
  declaredType: (table: string, column: string) => string | undefined,
): Kind {
  const selections = (query as SelectQueryNode).selections ?? (query as UpdateQueryNode).returning?.selections
  const selected = selections?.find(
    ({ selection }) => selection.kind === 'AliasNode' && (selection.alias as IdentifierNode).name === alias,
  )
  if (!selected) return undefined
  const tables = collectTables(query, new Map())
  return expressionKind(selected.selection, (name, qualifier) => {
    const candidates = qualifier ? [tables.get(qualifier) ?? qualifier] : [...tables.values()]
    return kindOf(candidates.map((table) => declaredType(table, name)).find(Boolean))
  })
}
