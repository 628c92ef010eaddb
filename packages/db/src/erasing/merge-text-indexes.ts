import { quote } from '../engine.ts'
import type { SqliteEngine } from '../sqlite/engine.ts'

const pagesPerStep = 100

/**
 * FTS5 keeps a deleted row's terms until the parts of its index are merged. Its `secure-delete` option would
 * make the table unreadable to SQLite before 3.42, so this merges in steps (the FTS5 manual, "The 'merge' Command").
 */
export async function mergeTextIndexes(
  { reader, writer, queue }: SqliteEngine,
  signal: AbortSignal,
): Promise<void> {
  const tables = reader.handle
    .prepare<[], string>(
      `select name from sqlite_schema where sql like 'create virtual table%using fts5%(%' and sql not like '%fts5vocab%'`,
    )
    .pluck()
    .all()
  const changes = async (): Promise<number> =>
    ((await writer.call('all', 'select total_changes() as count', [])) as [{ count: number }])[0].count

  async function didWork(table: string, pages: number): Promise<boolean> {
    const before = await changes()
    await writer.call('exec', `insert into ${table} (${table}, rank) values ('merge', ${pages})`)
    return (await changes()) - before >= 2
  }

  for (const table of tables.map(quote)) {
    // A negative count begins a merge of everything, and a positive one goes on with it.
    for (
      let pages = -pagesPerStep;
      await queue.write('statement', () => didWork(table, pages));
      pages = pagesPerStep
    ) {
      signal.throwIfAborted()
    }
  }
}
