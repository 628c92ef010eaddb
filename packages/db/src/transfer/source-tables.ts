import type Sqlite from 'better-sqlite3'
import { draftsTable } from '../migrations/drafts.ts'
import { searchPrefix } from '../search/definition.ts'

export interface SourceTable {
  name: string
  /** Made with FTS5, or one before it. PostgreSQL indexes text in its own way, so it may have no such table. */
  isFullText: boolean
  /** False for a full-text table that keeps only its index. */
  hasRows: boolean
}

/** The tables that may hold the app's data, which leaves out those that SQLite, search and live data keep for themselves. */
export function sourceTables(from: Sqlite.Database): SourceTable[] {
  const tables = from
    .prepare<[], { name: string; sql: string }>(
      `select name, sql from pragma_table_list as list join sqlite_schema as made using (name)
       where schema = 'main' and list.type in ('table', 'virtual') and made.type = 'table'
         and name not glob 'sqlite_*' and name not glob '${searchPrefix}*'
         and name not in ('${draftsTable}', 'firesteel_changes') order by name`,
    )
    .all()
  return tables.map(({ name, sql }) => {
    const isFullText = /^create virtual table\b.*?\busing\s+["'`]?fts[345]/is.test(sql)
    const onlyIndex = /\bfts\d(?:vocab|aux|tokenize)|\bcontent\s*=\s*(?:''|"")/i.test(sql)
    return { name, isFullText, hasRows: !(isFullText && onlyIndex) }
  })
}
