import type { Logger } from 'firesteel'
import {
  type CollateNode,
  type ColumnDefinitionNode,
  DataTypeNode,
  type DropViewNode,
  type JSONPathLegNode,
  type LimitNode,
  type OperationNode,
  type QueryId,
  type RawNode,
  type RootOperationNode,
  type SelectModifierNode,
  type SelectQueryNode,
  SqliteQueryCompiler,
  ValueNode,
} from 'kysely'
import { quote } from '../engine.ts'
import { interceptVisits } from '../kysely-internals.ts'
import { type ColumnKind, kindOf } from '../sql/column-kinds.ts'
import { decimalName, declaredType, digitsOf } from '../sql/decimal.ts'
import { schemaOf } from '../sql/expression-types.ts'
import { raw } from '../sql/nodes.ts'
import { spellingOf } from '../sql/per-engine.ts'
import { type Rules, rewriting } from '../sql/rewriting.ts'
import { type Schema, Scope } from '../sql/scope.ts'
import { type ShapedQuery, Shapes } from '../sql/shapes.ts'
import type { Context } from './adapting.ts'
import { aggregateCall, caseExpression, castExpression, functionCall } from './calls.ts'
import type { SqliteCatalog } from './catalog.ts'
import * as clauses from './clauses.ts'
import {
  alterColumn,
  checkedByValue,
  createIndex,
  defaultValue,
  stepsOf,
  withNewColumns,
} from './definitions.ts'
import { warnOf } from './differences.ts'
import { inspect } from './inspection.ts'
import { nestedRows } from './nesting.ts'
import { binaryOperation, unaryOperation } from './operators.ts'
import { withTicks } from './ticks.ts'

export interface SqliteQuery extends ShapedQuery {
  /** Statements to run as one, in place of `sql`. */
  readonly steps?: readonly SqliteQuery[]
  /** A value was refused. It is thrown when the query runs, so that it fails a transaction. */
  readonly fault?: unknown
}

/** What the compiler needs to know of its database. */
interface Known {
  readonly handle: { readonly name: string }
  readonly catalog: SqliteCatalog
  readonly schema: Schema
  readonly generation: number
  noticeOtherProcesses(): void
}

// SQLite picks a column's affinity from words in its type's name, and rows are decoded by that name too.
const typeNames: Partial<Record<ColumnKind, string>> = {
  serial: 'integer',
  integer: 'integer',
  timestamp: 'timestamp text',
  json: 'json text',
  bytes: 'blob',
}

function kindOfColumn({ dataType }: ColumnDefinitionNode): ColumnKind | undefined {
  return DataTypeNode.is(dataType) ? kindOf(dataType.dataType) : undefined
}

const withoutCascade = (node: DropViewNode): OperationNode => ({ ...node, cascade: false }) as OperationNode

const rules: Rules<Context> = {
  BinaryOperationNode: binaryOperation,
  UnaryOperationNode: unaryOperation,
  AggregateFunctionNode: aggregateCall,
  FunctionNode: functionCall,
  CaseNode: caseExpression,
  CastNode: castExpression,
  RawNode: (node: RawNode, context) =>
    nestedRows(node, context) ?? (context.lasting ? checkedByValue(node, context) : undefined),
  SelectQueryNode: clauses.select,
  SetOperationNode: clauses.setOperation,
  OrderByItemNode: clauses.orderItem,
  GroupByItemNode: clauses.groupItem,
  PartitionByItemNode: clauses.partitionItem,
  InsertQueryNode: clauses.insert,
  DeleteQueryNode: clauses.deletion,
  ColumnUpdateNode: clauses.columnUpdate,
  ReturningNode: clauses.returning,
  CollateNode: (node: CollateNode) => (node.collation.name === 'C' ? raw`collate binary` : undefined),
  JSONPathLegNode: (node: JSONPathLegNode) =>
    node.type === 'ArrayLocation' && node.value === 'last' ? raw`[#-1]` : undefined,
  DefaultValueNode: defaultValue,
  CreateIndexNode: createIndex,
  AlterColumnNode: alterColumn,
  DropIndexNode: withoutCascade,
  DropViewNode: withoutCascade,
}

/** Compiles a query to do what it does on PostgreSQL. That takes the types of its columns, which `database` knows. */
export class SqliteCompiler extends SqliteQueryCompiler {
  readonly #database: Known
  readonly #log: (() => Pick<Logger, 'warn'>) | undefined
  readonly #outermost: Scope
  readonly #context: Context
  readonly #shapes = new Shapes((node, queryId) => {
    this.#context.readsValues = false
    return { compiled: this.#compileWhole(node, queryId), readsValues: this.#context.readsValues }
  })
  #generation = 0
  #addsTicks = false

  /** With `log`, it tells of what it cannot make alike. */
  constructor(database: Known, log?: () => Pick<Logger, 'warn'>) {
    super()
    this.#database = database
    this.#log = log
    this.#outermost = new Scope(raw``, database.schema)
    const context: Context = {
      scope: this.#outermost,
      parents: this.nodeStack,
      lasting: false,
      fault: undefined,
    }
    if (log)
      Object.assign(context, {
        differences: new Set(),
        inspect: (node: OperationNode) => inspect(node, context),
      })
    this.#context = context
    interceptVisits(this, (visit) => rewriting(visit, rules, context))
  }

  override compileQuery(node: RootOperationNode, queryId: QueryId): SqliteQuery {
    this.#database.noticeOtherProcesses()
    // What development warns of depends on the values.
    if (this.#log) return this.#compileWhole(node, queryId)
    if (this.#generation !== this.#database.generation) this.#shapes.forget()
    this.#generation = this.#database.generation
    return this.#shapes.compile(node, queryId)
  }

  /** The SQL of a read once more, with the same parameters, in a form that can be stopped. */
  withTicks({ query, queryId, sql }: SqliteQuery): string | undefined {
    // The SQL may have been made by hand.
    if (this.#compile(query, queryId, query).sql !== sql) return undefined
    this.#addsTicks = true
    try {
      return this.#compile(query, queryId, query).sql
    } finally {
      this.#addsTicks = false
    }
  }

  #compileWhole(node: RootOperationNode, queryId: QueryId): SqliteQuery {
    const steps = stepsOf(node, this.#database.catalog)?.map((step) => this.#compile(step, queryId, node))
    if (!steps) return this.#compile(node, queryId, node)
    return { query: node, queryId, sql: steps.map(({ sql }) => sql).join('; '), parameters: [], steps }
  }

  #compile(node: OperationNode, queryId: QueryId, whole: OperationNode): SqliteQuery {
    const context = this.#context
    const isQuery = node.kind.endsWith('QueryNode')
    context.lasting =
      node.kind === 'RawNode'
        ? /^\s*(?:create|alter)\b/i.test((node as RawNode).sqlFragments[0] ?? '')
        : !isQuery
    context.scope = isQuery
      ? this.#outermost
      : new Scope(node, schemaOf('sqlite', withNewColumns(whole, this.#database.schema.catalog)))
    context.fault = undefined
    context.differences?.clear()
    const compiled = super.compileQuery(node as RootOperationNode, queryId)
    if (this.#log && context.differences?.size)
      warnOf(this.#log(), context.differences, this.#database.handle.name, compiled.sql)
    return context.fault ? { ...compiled, fault: context.fault } : compiled
  }

  protected override visitSelectQuery(node: SelectQueryNode): void {
    super.visitSelectQuery(this.#addsTicks ? withTicks(node, this.#database.catalog) : node)
  }

  protected override visitRaw(node: RawNode): void {
    const spelling = spellingOf(node, 'sqlite')
    if (spelling) this.visitNode(spelling)
    else if (decimalName(node)) this.append(`decimal text${digitsOf(declaredType(node))}`)
    else super.visitRaw(node)
  }

  protected override visitDataType(node: DataTypeNode): void {
    const kind = kindOf(node.dataType)
    this.append(
      (kind && typeNames[kind]) ??
        (/^(?:date|uuid)$/.test(node.dataType) ? `${node.dataType} text` : node.dataType),
    )
  }

  protected override visitColumnDefinition(node: ColumnDefinitionNode): void {
    const kind = kindOfColumn(node)
    const name = quote(node.column.column.name)
    const counts = kind === 'serial' || node.generated?.identity === true
    if (counts && !node.primaryKey) {
      throw new Error(
        `The column ${name} counts by itself, which on SQLite only a primary key can. Add .primaryKey().`,
      )
    }
    // AUTOINCREMENT never reuses a deleted row's id, and a key is never null, as on PostgreSQL.
    const key = counts
      ? { generated: undefined, autoIncrement: true }
      : { notNull: node.notNull || node.primaryKey }
    super.visitColumnDefinition({ ...node, ...key })
    // Otherwise one bad write would break every later read of its row.
    if (kind === 'json')
      this.append(` constraint firesteel_json check (${name} is null or json_valid(${name}))`)
    if (declaredType(node.dataType)?.kind !== 'decimal') return
    // A number as JSON writes it, without an exponent.
    this.append(
      ` constraint firesteel_decimal check (${name} is null or json_valid(${name}) and ${name} not glob '*[^0-9.-]*')`,
    )
  }

  /** A transaction holds the whole write lock, so row locks have nothing to add. */
  protected override visitSelectModifier(node: SelectModifierNode): void {
    if (node.rawModifier || node.modifier === 'Distinct') super.visitSelectModifier(node)
  }

  /** SQLite plans a statement again each time a bare parameter is bound to its LIMIT, which would waste the cache. */
  protected override visitLimit(node: LimitNode): void {
    if (ValueNode.is(node.limit) && node.limit.value === null) this.append('limit -1')
    else super.visitLimit(node)
    this.append(' + 0')
  }
}
