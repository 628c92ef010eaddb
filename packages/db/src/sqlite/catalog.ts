import { type Column, typeNamed } from '../sql/value-types.ts'

export interface StoredColumn extends Column {
  /** As SQL. */
  readonly default?: string | null
}

type Row = { name: string; type: string; notnull: number; pk: number; dflt_value: string | null }

/** What is known of a database's tables. */
export class SqliteCatalog {
  readonly #all: (sql: string, values: unknown[]) => unknown[]
  readonly #tables = new Map<string, Map<string, StoredColumn>>()

  constructor(all: (sql: string, values: unknown[]) => unknown[]) {
    this.#all = all
  }

  columns(table: string, schema?: string): ReadonlyMap<string, StoredColumn> | undefined {
    const key = schema ? `${schema}\0${table}` : table
    const known = this.#tables.get(key)
    if (known) return known
    const rows = this.#read<Row>(
      'select * from pragma_table_xinfo(?, ?) where hidden <> 1',
      table,
      schema ?? null,
    )
    if (rows.length === 0) return undefined
    const columns = new Map<string, StoredColumn>()
    for (const { name, type, notnull, pk, dflt_value } of rows) {
      columns.set(name, {
        type: typeNamed(type),
        nullable: !notnull && !pk,
        primary: pk > 0,
        default: dflt_value,
      })
    }
    this.#tables.set(key, columns)
    return columns
  }

  /** A column of a table that each of its indexes holds. A view or a virtual table has none. */
  rowKey(table: string): string | undefined {
    const [found] = this.#read<{ wr: number }>(
      `select wr from pragma_table_list(?) where type = 'table'`,
      table,
    )
    if (!found?.wr) return found && '_rowid_'
    return [...(this.columns(table) ?? [])].find(([, { primary }]) => primary)?.[0]
  }

  /** The indexes of `create index` that hold a column. */
  indexesOn(table: string, column: string): string[] {
    const query = `select list.name from pragma_index_list(?) as list join sqlite_schema as entry using (name)
      where origin = 'c' and (? in (select name from pragma_index_info(list.name)) or instr(substr(sql, instr(sql, '(')), ?))`
    return this.#read<{ name: string }>(query, table, column, `"${column}"`).map(({ name }) => name)
  }

  forget(): void {
    this.#tables.clear()
  }

  #read<Result>(query: string, ...values: unknown[]): Result[] {
    try {
      return this.#all(query, values) as Result[]
    } catch {
      // A broken view or a closed file: running the query itself reports it.
      return []
    }
  }
}
