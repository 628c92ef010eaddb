import {
  type CollateNode,
  type ColumnDefinitionNode,
  type CompiledQuery,
  DataTypeNode,
  type OperationNode,
  PostgresQueryCompiler,
  type QueryId,
  type RawNode,
  type RootOperationNode,
  type SelectQueryNode,
} from 'kysely'
import { interceptVisits } from '../kysely-internals.ts'
import { type ColumnKind, kindOf } from '../sql/column-kinds.ts'
import { decimalName, digitsOf } from '../sql/decimal.ts'
import { mostDigits } from '../sql/decimal-math.ts'
import { schemaOf } from '../sql/expression-types.ts'
import { raw } from '../sql/nodes.ts'
import { spellingOf } from '../sql/per-engine.ts'
import { type Rewriting, type Rules, rewriting } from '../sql/rewriting.ts'
import { Scope } from '../sql/scope.ts'
import { Shapes } from '../sql/shapes.ts'
import { type Catalog, typeNamed } from '../sql/value-types.ts'
import * as clauses from './clauses.ts'
import * as expressions from './expressions.ts'
import { Repeats, repeatedIn } from './repeats.ts'

export interface PostgresQuery extends CompiledQuery {
  /** Its SQL depends on the types of columns, which take a round trip to learn. Its parameters never do. */
  readonly usesCatalog?: boolean | undefined
}

// As wide as SQLite's numbers, and as fine as a JavaScript Date.
const typeNames: Partial<Record<ColumnKind, string>> = {
  serial: 'bigint',
  integer: 'bigint',
  float: 'double precision',
  timestamp: 'timestamptz(3)',
  bytes: 'bytea',
}

function isSerial(dataType: OperationNode): boolean {
  return DataTypeNode.is(dataType) && kindOf(dataType.dataType) === 'serial'
}

/** A decimal is a domain, since nothing else tells its columns from those of `numeric`, which are read as numbers. */
function createDomain(name: string): string {
  const check = `constraint firesteel_decimal check (abs(value) < 1e${mostDigits} and scale(value) <= ${mostDigits})`
  const create = `create domain ${name} as numeric${digitsOf(typeNamed(name))} ${check}`
  return `do $$ begin if to_regtype('${name}') is null then ${create}; end if; end $$; `
}

const rules: Rules<Rewriting> = {
  BinaryOperationNode: expressions.binaryOperation,
  UnaryOperationNode: expressions.unaryOperation,
  AggregateFunctionNode: expressions.aggregateCall,
  FunctionNode: expressions.functionCall,
  CaseNode: expressions.caseExpression,
  CastNode: expressions.castExpression,
  AliasNode: expressions.alias,
  JSONReferenceNode: expressions.jsonReference,
  RawNode: (node: RawNode, context) => clauses.nestedRows(node, context) ?? expressions.rawConcat(node),
  InsertQueryNode: clauses.insert,
  ColumnUpdateNode: clauses.columnUpdate,
  ReferenceNode: clauses.reference,
  CollateNode: (node: CollateNode) => (/^binary$/i.test(node.collation.name) ? raw`collate "C"` : undefined),
}

/** Compiles a query to do what it does on SQLite, where PostgreSQL would refuse it or mistake a parameter's type. */
export class PostgresCompiler extends PostgresQueryCompiler {
  readonly #outermost: Scope
  readonly #context: Rewriting
  readonly #domains = new Set<string>()
  readonly #shapes = new Shapes((node, queryId) => ({
    compiled: this.compileAfresh(node, queryId),
    readsValues: this.#context.readsValues === true || this.#repeats !== undefined,
  }))
  #usesCatalog = false
  #repeats: Repeats | undefined

  constructor(catalog?: Catalog) {
    super()
    const askLater = (): undefined => {
      this.#usesCatalog = true
    }
    this.#outermost = new Scope(raw``, schemaOf('postgres', catalog ?? askLater))
    this.#context = { scope: this.#outermost, parents: this.nodeStack }
    interceptVisits(this, (stock) => {
      const visit = rewriting(stock, rules, this.#context)
      return (node) => (this.#repeats ? this.#repeats.visit(node, visit) : visit(node))
    })
  }

  override compileQuery(node: RootOperationNode, queryId: QueryId): PostgresQuery {
    return this.#shapes.compile(node, queryId)
  }

  compileAfresh(node: RootOperationNode, queryId: QueryId): PostgresQuery {
    this.#context.readsValues = false
    this.#context.scope = this.#outermost
    this.#usesCatalog = false
    this.#repeats = undefined
    if (this.#domains.size > 0) this.#domains.clear()
    const compiled = super.compileQuery(node, queryId)
    if (this.#domains.size > 0)
      return { ...compiled, sql: [...this.#domains].map(createDomain).join('') + compiled.sql }
    return this.#usesCatalog ? { ...compiled, usesCatalog: true } : compiled
  }

  protected override visitSelectQuery(node: SelectQueryNode): void {
    for (const expression of repeatedIn(node)) {
      this.#repeats ??= new Repeats()
      this.#repeats.add(expression)
    }
    super.visitSelectQuery(node)
  }

  protected override appendValue(parameter: unknown): void {
    const add = (): string => {
      this.addParameter(parameter)
      return this.getCurrentParameterPlaceholder()
    }
    this.append(this.#repeats ? this.#repeats.placeholder(add) : add())
  }

  protected override visitRaw(node: RawNode): void {
    const [spelling, domain] = [spellingOf(node, 'postgres'), decimalName(node)]
    if (domain) this.#domains.add(domain)
    if (spelling) this.visitNode(spelling)
    else super.visitRaw(node)
  }

  protected override visitDataType(node: DataTypeNode): void {
    const kind = kindOf(node.dataType)
    this.append((kind && typeNames[kind]) ?? node.dataType)
  }

  protected override visitColumnDefinition(node: ColumnDefinitionNode): void {
    const counts = !node.generated && (node.autoIncrement || isSerial(node.dataType))
    super.visitColumnDefinition(
      counts
        ? {
            ...node,
            autoIncrement: false,
            generated: { kind: 'GeneratedNode', byDefault: true, identity: true },
          }
        : node,
    )
  }
}

export function recompile({ query, queryId }: CompiledQuery, catalog: Catalog): string {
  return new PostgresCompiler(catalog).compileAfresh(query, queryId).sql
}
