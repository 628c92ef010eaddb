import {
  type ColumnDefinitionNode,
  DataTypeNode,
  type OperationNode,
  PostgresQueryCompiler,
  type RawNode,
} from 'kysely'
import { type ColumnKind, kindOf } from '../sql/column-kinds.ts'
import { spellingOf } from '../sql/per-engine.ts'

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

export class PostgresCompiler extends PostgresQueryCompiler {
  protected override visitRaw(node: RawNode): void {
    const spelling = spellingOf(node, 'postgres')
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
