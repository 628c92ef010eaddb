// A statement fires the statement triggers of the table that it names, and not those of that table's partitions,
// heirs or parents. So a live table that has any of them also logs row by row. PostgreSQL gives such a trigger to
// each partition that is made later.
import { createHash } from 'node:crypto'
import { type AnyDatabase, quote } from '../engine.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { type LiveTable, literal, TRIGGER_PREFIX } from './change-log.ts'

/** Its arguments are the live table and its scope column. A run of rows of one scope is logged once. */
const rowFunction = (schema: string): string => `
create or replace function firesteel_log_row() returns trigger language plpgsql
security definer set search_path = ${quote(schema)}, pg_temp as $$
declare
  scopes text[] := case when tg_op = 'TRUNCATE' or tg_nargs = 1 then array[null] else array(
    select distinct (changed -> tg_argv[1])::text from unnest(array[to_jsonb(old), to_jsonb(new)]) as changed
    where changed is not null) end;
  entry text := (tg_argv[0], scopes)::text;
begin
  if current_setting('firesteel.logged', true) is distinct from entry then
    insert into firesteel_changes (source, scope) select tg_argv[0], unnest(scopes);
    perform set_config('firesteel.logged', entry, true);
  end if;
  return null;
end $$`

/** Each live table that has relatives, and all that descend from it. */
const families = `with recursive family (source, member, is_root) as (
    select source, oid, true from unnest($1::text[]) as source join pg_class on oid = to_regclass(quote_ident(source))
    where relkind = 'p' or exists (select from pg_inherits where oid in (inhrelid, inhparent))
    union select source, inhrelid, false from family join pg_inherits on inhparent = member)
  select source, member::regclass::text as "table", is_root as "isRoot", relispartition as "isPartition"
  from family join pg_class on oid = member where relkind in ('r', 'p')`

interface Member {
  source: string
  /** As SQL. */
  table: string
  isRoot: boolean
  isPartition: boolean
}

interface Trigger {
  name: string
  table: string
}

const isSame = (a: Trigger) => (b: Trigger) => a.name === b.name && a.table === b.table

function triggersOf({ source, table, isRoot, isPartition }: Member, scope: string | undefined) {
  const given = (scope ? [source, scope] : [source]).map(literal).join()
  // The name stands for the definition, and keeps apart the triggers of two live tables of one family.
  const tag = createHash('sha256').update(given).digest('hex').slice(0, 12)
  const trigger = (kind: string, when: string) => ({
    name: `${TRIGGER_PREFIX}${kind}_${tag}`,
    table,
    definition: `${when} execute function firesteel_log_row(${given})`,
  })
  return [
    ...(isRoot || !isPartition
      ? [trigger('row', `after insert or update or delete on ${table} for each row`)]
      : []),
    ...(isRoot ? [] : [trigger('emptied', `after truncate on ${table}`)]),
  ]
}

export async function familyRepairs(db: AnyDatabase, tables: readonly LiveTable[]): Promise<string[][]> {
  const scopes = new Map(tables.map(({ name, scope }) => [name, scope]))
  const names = `{${[...scopes.keys()].map((name) => JSON.stringify(name))}}`
  const members = await rowsOf<Member>(db, families, [names])
  const wanted = members.flatMap((member) => triggersOf(member, scopes.get(member.source)))
  const present = await rowsOf<Trigger>(
    db,
    `select tgname as name, tgrelid::regclass::text as "table" from pg_trigger
     where tgfoid = to_regproc('firesteel_log_row') and tgparentid = 0`,
  )
  const drop = ({ name, table }: Trigger): string => `drop trigger if exists ${name} on ${table}`
  const stale = present.filter((each) => !wanted.some(isSame(each))).map((each) => [drop(each)])
  const missing = wanted
    .filter((each) => !present.some(isSame(each)))
    .map((each) => [
      drop(each),
      `create trigger ${each.name} ${each.definition}`,
      `alter table ${each.table} enable always trigger ${each.name}`,
    ])
  if (missing.length === 0) return stale
  const [current] = await rowsOf<{ schema: string }>(db, 'select current_schema() as schema')
  return [[rowFunction(current?.schema as string)], ...missing, ...stale]
}
