import { quote } from '../engine.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { type ChangeLog, TRIGGER_PREFIX } from './change-log.ts'
import { familyRepairs } from './postgres-families.ts'

const transitions = {
  insert: 'referencing new table as added',
  update: 'referencing old table as removed new table as added',
  delete: 'referencing old table as removed',
  truncate: '',
}

// A scope is kept as JSON. A column that has since been renamed gives null, which stands for any.
const logScopes = (rows: string): string => `insert into firesteel_changes (source, scope)
      select distinct tg_table_name, (to_jsonb(changed) -> tg_argv[0])::text from ${rows} as changed;`

/** It runs with its maker's rights and schema, so that any role that may write the table still can. */
const triggerFunction = (schema: string): string => `
create function firesteel_log_change() returns trigger language plpgsql
security definer set search_path = ${quote(schema)}, pg_temp as $$
begin
  if tg_op = 'TRUNCATE' then
    insert into firesteel_changes (source) values (tg_table_name);
  elsif tg_nargs = 0 and tg_op = 'DELETE' then
    insert into firesteel_changes (source) select tg_table_name from removed limit 1;
  elsif tg_nargs = 0 then
    insert into firesteel_changes (source) select tg_table_name from added limit 1;
  elsif tg_op = 'INSERT' then
    ${logScopes('added')}
  elsif tg_op = 'DELETE' then
    ${logScopes('removed')}
  else
    ${logScopes('(table added union all table removed)')}
  end if;
  return null;
end $$`

/**
 * Ids would commit out of order, so a row has its transaction's number and a cursor is a snapshot. What is new
 * is what a transaction wrote that the last snapshot could not see.
 */
export const postgresLog: ChangeLog = {
  async create(db) {
    const [current] = await rowsOf<{ schema: string }>(db, 'select current_schema() as schema')
    for (const statement of [
      'create table firesteel_changes (xid xid8 not null default pg_current_xact_id(), source text not null, scope text)',
      // A table with no key could not be deleted from while a publication holds it.
      'alter table firesteel_changes replica identity full',
      'create index firesteel_changes_xid on firesteel_changes (xid)',
      triggerFunction(current?.schema as string),
    ]) {
      await rowsOf(db, statement)
    }
  },

  async addTriggers(db, table, scope) {
    for (const [event, rows] of Object.entries(transitions)) {
      const call = `firesteel_log_change(${scope ? quote(scope) : ''})`
      await rowsOf(
        db,
        `create trigger ${TRIGGER_PREFIX}${event} after ${event} on ${quote(table)} ${rows} execute function ${call}`,
      )
    }
  },

  async dropTriggers(db, table) {
    for (const event of Object.keys(transitions)) {
      await rowsOf(db, `drop trigger if exists ${TRIGGER_PREFIX}${event} on ${quote(table)}`)
    }
  },

  async gapRepairs(db, tables) {
    // Bulk loaders set session_replication_role to replica, in which ordinary triggers do not fire.
    const query = `select array_agg(format('alter table %s enable always trigger %I', tgrelid::regclass, tgname)) as statements
      from pg_trigger where tgfoid = 'firesteel_log_change'::regproc and tgenabled = 'O' group by tgrelid`
    const asleep = await rowsOf<{ statements: string[] }>(db, query)
    return [...asleep.map(({ statements }) => statements), ...(await familyRepairs(db, tables))]
  },

  async liveTables(db) {
    const query = `select relname as name, tgargs as scope from pg_trigger join pg_class on pg_class.oid = tgrelid
      where tgname = '${TRIGGER_PREFIX}insert' and tgfoid = 'firesteel_log_change'::regproc`
    const tables = await rowsOf<{ name: string; scope: Buffer }>(db, query)
    return tables.map(({ name, scope }) => ({
      source: name,
      name,
      scope: String(scope).slice(0, -1) || undefined,
    }))
  },

  views: (db) =>
    rowsOf(db, 'select viewname as name from pg_views where schemaname = any(current_schemas(false))'),

  async head(db) {
    return (await rowsOf<{ now: string }>(db, 'select pg_current_snapshot()::text as now'))[0]?.now as string
  },

  async read(db, cursor) {
    // The last test passes over rows that were restored from a server whose numbers had got further.
    const query = `select pg_current_snapshot()::text as now, source, scope from (select) as always left join (
      select distinct source, scope from firesteel_changes where (xid >= $1::xid8 or xid = any($2::xid8[]))
      and xid < pg_snapshot_xmax(pg_current_snapshot())) as changes on true`
    const [, next = '', running] = cursor.split(':')
    const rows = await rowsOf<{ now: string; source: string | null; scope: string | null }>(db, query, [
      next,
      `{${running}}`,
    ])
    const now = rows[0]?.now as string
    if (BigInt(now.split(':')[1] as string) < BigInt(next)) return undefined
    const changes = rows.flatMap(({ source, scope }) =>
      source === null ? [] : { source, scope: scope === null ? null : (JSON.parse(scope) ?? '') },
    )
    return { cursor: now, changes }
  },

  async prune(db, cursor, most) {
    const query = `delete from firesteel_changes where ctid = any(array(select ctid from firesteel_changes
      where xid < pg_snapshot_xmax($1::pg_snapshot) and pg_visible_in_snapshot(xid, $1::pg_snapshot)
      or xid >= pg_snapshot_xmax(pg_current_snapshot())
      limit ${most} for update skip locked)) returning 1`
    return (await rowsOf(db, query, [cursor])).length
  },
}
