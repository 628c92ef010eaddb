import {
  type ColumnDefinitionNode,
  DataTypeNode,
  InsertQueryNode,
  type LimitNode,
  type OperatorNode,
  RawNode,
  type SelectModifierNode,
  SqliteQueryCompiler,
  type ValueListNode,
} from 'kysely'
import { quote } from '../engine.ts'
import { type ColumnKind, kindOf } from '../sql/column-kinds.ts'
import { spellingOf } from '../sql/per-engine.ts'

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

export class SqliteCompiler extends SqliteQueryCompiler {
  readonly #defaultOf: (table: string, column: string) => string

  constructor(defaultOf: (table: string, column: string) => string) {
    super()
    this.#defaultOf = defaultOf
  }

  protected override visitRaw(node: RawNode): void {
    const spelling = spellingOf(node, 'sqlite')
    if (spelling) this.visitNode(spelling)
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
    if (kind === 'json') this.append(` constraint firesteel_json check (json_valid(${name}))`)
  }

  /** A transaction holds the whole write lock, so row locks have nothing to add. */
  protected override visitSelectModifier(node: SelectModifierNode): void {
    if (node.rawModifier || node.modifier === 'Distinct') super.visitSelectModifier(node)
  }

  /** SQLite plans a statement again each time a bare parameter is bound to its LIMIT, which would waste the cache. */
  protected override visitLimit(node: LimitNode): void {
    super.visitLimit(node)
    this.append(' + 0')
  }

  protected override visitOperator(node: OperatorNode): void {
    const { operator } = node
    this.append(operator === 'ilike' ? 'like' : operator === 'not ilike' ? 'not like' : operator)
  }

  /** SQLite has no DEFAULT in a row of values, so rows that leave out different columns get it spelled out. */
  protected override visitValueList(node: ValueListNode): void {
    const insert = this.nodeStack.at(-3)
    if (!insert || !InsertQueryNode.is(insert) || this.parentNode !== insert.values) {
      super.visitValueList(node)
      return
    }
    const table = insert.into?.table.identifier.name ?? ''
    const values = node.values.map((value, index) =>
      value.kind === 'DefaultInsertValueNode'
        ? RawNode.createWithSql(this.#defaultOf(table, insert.columns?.[index]?.column.name ?? ''))
        : value,
    )
    super.visitValueList({ ...node, values })
  }
}
