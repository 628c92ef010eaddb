import { sql } from 'kysely'
import { type AnyDatabase, engineOf, internal } from '../engine.ts'
import { explain } from '../faults.ts'
import { columnsOf, rowsOf, storedName } from '../migrations/catalog.ts'
import { exclusively } from '../migrations/history.ts'
import type { Migration } from '../migrations/migration.ts'
import type { ChangeLog } from './change-log.ts'
import { postgresLog } from './postgres-log.ts'
import { sqliteLog } from './sqlite-log.ts'

export const changeLogOf = (db: AnyDatabase): ChangeLog =>
  engineOf(db).name === 'sqlite' ? sqliteLog : postgresLog

export const createChangeLog: Migration = {
  name: 'firesteel:changes',
  up: (db) => changeLogOf(db).create(db),
}

/**
 * For a migration: has every write to `table` logged, by whoever makes it, so that the routes that read it can be
 * watched. `scope` names the column that says whose a row is. A write then reruns only what read that owner's rows.
 */
export async function makeLive(
  db: AnyDatabase,
  table: string,
  options: { scope?: string } = {},
): Promise<void> {
  const [name, scope] = [storedName(db, table), options.scope && storedName(db, options.scope)]
  const columns = await columnsOf(db, name, scope ? [scope] : [])
  const type = columns.find((column) => column.name === scope)?.type
  if (type !== undefined && !/^(?:(?:big|small)?int(?!erval)|(?:ci)?text|uuid|(?:var)?char)/i.test(type)) {
    throw new Error(`The scope of "${name}" must be an integer, text or a UUID, but "${scope}" is ${type}.`)
  }
  await stopLive(db, table)
  await changeLogOf(db).addTriggers(db, name, scope)
  if (!db.isTransaction) await closeGaps(db)
}

/** Undoes `makeLive`. */
export async function stopLive(db: AnyDatabase, table: string): Promise<void> {
  await changeLogOf(db).dropTriggers(db, storedName(db, table))
  await sql`insert into firesteel_changes (source) values ('')`.execute(internal(db))
  if (!db.isTransaction) await closeGaps(db)
}

/**
 * Adds or updates the triggers for writes that a live table's own would miss. They depend on its unique indexes and
 * partitions, so they follow the schema after each run of migrations. The app can run without them.
 */
export async function closeGaps(db: AnyDatabase): Promise<void> {
  const [log, engine] = [changeLogOf(db), engineOf(db)]
  const warn = (error: unknown): never[] => {
    engine.log.warn(
      `Watches may miss a REPLACE, a write to a partition or a replica's write until the next start, as their triggers could not be updated: ${explain(error)}`,
    )
    return []
  }
  const repairs = log.liveTables(db).then((tables) => log.gapRepairs(db, tables))
  for (const statements of await repairs.catch(warn)) {
    await exclusively(db, async (trx) => {
      // While it waits for a long write, every other writer of that table waits behind it.
      if (engine.name === 'postgres') await rowsOf(trx, 'set local lock_timeout = 2000')
      for (const statement of statements) await rowsOf(trx, statement)
    }).catch(warn)
  }
}

/** Before a migration. SQLite would not let it drop a column that one of those triggers names. */
export async function reopenGaps(trx: AnyDatabase): Promise<void> {
  if (engineOf(trx).name !== 'sqlite') return
  for (const statement of (await sqliteLog.gapRepairs(trx, [])).flat()) await rowsOf(trx, statement)
}

/** The live tables and the views as they were at one moment, by their names in lower case. */
export interface LiveCatalog {
  scopes: ReadonlyMap<string, string | undefined>
  /** The primary keys that are one integer column. */
  keys: ReadonlyMap<string, { table: string; column: string }>
  views: ReadonlySet<string>
  /** The tables' names by what the log calls them. */
  names: ReadonlyMap<string, string>
}

const integerKeys = {
  sqlite: `select own.name as "table", key.name as "column" from pragma_table_list as own, pragma_table_info(own.name) as key
    where own.schema = 'main' and own.type = 'table' and key.pk > 0
    group by own.name having count(*) = 1 and key.type like '%int%'`,
  // A key is not unique across the tables that inherit.
  postgres: `select relname as "table", attname as "column" from pg_constraint
      join pg_class on pg_class.oid = conrelid join pg_attribute on attrelid = conrelid and conkey = array[attnum]
    where contype = 'p' and atttypid in ('int2'::regtype, 'int4'::regtype, 'int8'::regtype)
      and not relhassubclass and pg_table_is_visible(conrelid)`,
}

export async function readLiveCatalog(db: AnyDatabase): Promise<LiveCatalog> {
  const log = changeLogOf(db)
  const tables = await log.liveTables(db)
  const keys = await rowsOf<{ table: string; column: string }>(db, integerKeys[engineOf(db).name])
  return {
    scopes: new Map(tables.map(({ name, scope }) => [name.toLowerCase(), scope])),
    keys: new Map(keys.map((key) => [key.table.toLowerCase(), key])),
    views: new Set((await log.views(db)).map(({ name }) => name.toLowerCase())),
    names: new Map(tables.map(({ source, name }) => [source, name])),
  }
}
