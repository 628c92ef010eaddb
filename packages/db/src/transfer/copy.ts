import type Sqlite from 'better-sqlite3'
import { type Kysely, sql } from 'kysely'
import { type AnyDatabase, engineOf, internal, quote, setTransactionTimeout } from '../engine.ts'
import { explain } from '../faults.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { draftsTable } from '../migrations/drafts.ts'
import { migrate, migrationStatus } from '../migrations/migrate.ts'
import type { Migration } from '../migrations/migration.ts'
import type { SqliteEngine } from '../sqlite/engine.ts'
import { type CopiedTable, copyRows } from './copy-rows.ts'
import { sourceTables } from './source-tables.ts'

type Target = Kysely<unknown>

async function targetTables(to: Target): Promise<string[]> {
  const rows = await rowsOf<{ name: string }>(
    to,
    'select tablename as name from pg_tables where schemaname = current_schema()',
  )
  return rows.map(({ name }) => name)
}

async function refuseUnlessEmpty(to: Target): Promise<void> {
  for (const table of await targetTables(to)) {
    if (['firesteel_migrations', 'firesteel_changes', 'firesteel_bus', draftsTable].includes(table)) continue
    // Schedules are all that an app leaves behind by starting once.
    const filter = table === 'firesteel_jobs' ? 'where schedule is null' : ''
    if ((await rowsOf(to, `select 1 from ${quote(table)} ${filter} limit 1`)).length > 0) {
      throw new Error(`${engineOf(to).location} already has rows in "${table}". Copy into an empty database.`)
    }
  }
}

/** Checks foreign keys only after `work`, so that rows may come in any order. Needs no superuser. */
async function withKeysDeferred(from: Sqlite.Database, to: Target, work: () => Promise<void>): Promise<void> {
  const keys = await rowsOf<{ alter: string }>(
    to,
    `select format('alter table %s alter constraint %I', conrelid::regclass, conname) as alter from pg_constraint
     where contype = 'f' and not condeferrable
       and connamespace = (select oid from pg_namespace where nspname = current_schema())`,
  )
  for (const key of keys) await rowsOf(to, `${key.alter} deferrable`)
  await rowsOf(to, 'set constraints all deferred')
  await work()
  await rowsOf(to, 'set constraints all immediate').catch((cause) => {
    throw brokenReference(from, cause)
  })
  for (const key of keys) await rowsOf(to, `${key.alter} not deferrable`)
}

/** PostgreSQL tells which key is broken, and SQLite in which row. */
function brokenReference(from: Sqlite.Database, cause: Error): Error {
  const broken = from
    .prepare<[], { table: string; rowid: bigint | null; parent: string }>('pragma foreign_key_check')
    .safeIntegers()
    .get()
  const { table = broken?.table, detail = explain(cause) } = (cause.cause ?? {}) as Record<string, string>
  const row = broken?.rowid && broken.table === table ? `the row with rowid = ${broken.rowid}` : 'this row'
  return new Error(
    `Cannot copy the table "${table}", so nothing was copied. Correct or delete ${row}: ${detail}`,
    { cause },
  )
}

/** New ids go on from the highest that SQLite ever gave, so that a deleted row's id stays retired. */
async function continueIds(from: Sqlite.Database, to: Target, table: string): Promise<void> {
  const highest =
    from.prepare('select seq from sqlite_sequence where name = ?').pluck().safeIntegers().get(table) ?? 0
  const counters = await rowsOf<{ name: string; sequence: string | null }>(
    to,
    `select column_name as name, pg_get_serial_sequence(quote_ident(table_name), column_name) as sequence
     from information_schema.columns where table_schema = current_schema() and table_name = $1`,
    [table],
  )
  for (const { name, sequence } of counters) {
    if (sequence === null) continue
    await sql`select setval(${sequence}, greatest(max(${sql.id(name)}), ${highest}) + 1, false) from ${sql.id(table)}`.execute(
      to,
    )
  }
}

async function copyTables(from: Sqlite.Database, to: Target): Promise<CopiedTable[]> {
  await setTransactionTimeout(to, Infinity)
  const existing = await targetTables(to)
  const all = sourceTables(from)
  const tables = all.filter(({ name, hasRows }) => hasRows && existing.includes(name)).map(({ name }) => name)
  const leftOut = all.filter(({ name }) => !tables.includes(name))
  const missing = leftOut.find(({ isFullText }) => !isFullText)
  if (missing)
    throw new Error(
      `No migration makes the table "${missing.name}" on PostgreSQL. Add one, or drop the table.`,
    )
  // Rows that the migrations inserted are in the source too, where they may have been changed since.
  await rowsOf(to, `truncate ${tables.map(quote).join()} cascade`)
  const copied: CopiedTable[] = []
  for (const table of tables) await rowsOf(to, `alter table ${quote(table)} disable trigger user`)
  await withKeysDeferred(from, to, async () => {
    for (const table of tables) {
      copied.push(await copyRows(from, to, table))
      await continueIds(from, to, table)
    }
  })
  for (const table of tables) await rowsOf(to, `alter table ${quote(table)} enable trigger user`)
  const note = 'Left out, as it is a full-text index of SQLite.'
  return [...copied, ...leftOut.map(({ name }) => ({ table: name, rows: 0, note }))]
}

/**
 * Migrates an empty PostgreSQL database and copies every row of a SQLite one into it, in one transaction.
 * Stop the app first: what it writes after the copy begins stays behind.
 */
export async function copyDatabase(
  from: AnyDatabase,
  to: AnyDatabase,
  migrations: readonly Migration[],
): Promise<CopiedTable[]> {
  const source = engineOf(from)
  if (source.name !== 'sqlite' || engineOf(to).name !== 'postgres') {
    throw new Error(
      'Data is copied from SQLite into PostgreSQL. Name a SQLite source and a postgres:// target.',
    )
  }
  const behind = (await migrationStatus(from, migrations)).find(({ state }) => state === 'pending')
  if (behind) {
    throw new Error(
      `${source.location} lacks the migration "${behind.name}". Check the path, or run "firesteel db migrate" first.`,
    )
  }
  await migrate(from, migrations)
  await refuseUnlessEmpty(internal(to))
  await migrate(to, migrations)
  const snapshot = (source as SqliteEngine).openHandle()
  try {
    return await internal<unknown>(to)
      .transaction()
      .execute((trx) => copyTables(snapshot, trx))
  } finally {
    snapshot.close()
  }
}
