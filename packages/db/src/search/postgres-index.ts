import { type RawBuilder, sql } from 'kysely'
import { type AnyDatabase, quote } from '../engine.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { type IndexDefinition, type Lookup, searchPrefix } from './definition.ts'
import { casesOf } from './fold.ts'
import { markPatterns, postgresFold } from './postgres-contains.ts'

/** A tsvector holds 1 MiB. A row with more is a candidate for any search. */
const mostBytes = 1_000_000

/**
 * Every run of one to three characters. Unlike pg_trgm, this needs no extension, keeps punctuation, and does not
 * ask the locale what a letter is.
 */
const functionSql = (db: AnyDatabase): string => `
create or replace function firesteel_trigrams(owner bigint, body text) returns tsvector immutable language plpgsql as $$
declare
  letters text[];
  runs text[] collate "C";
begin
  letters := string_to_array(case when length(body) = octet_length(body) then lower(body collate "C")
    else regexp_replace(${postgresFold(sql.raw('body'), sql.lit).compile(db).sql}, '${markPatterns().anyAccent}', '', 'g') end, null);
  runs := array(select distinct concat(a, b, c) collate "C" from unnest(letters, letters[2:], letters[3:]) as t (a, b, c));
  runs := runs || array(select distinct left(run, 2) from unnest(runs) as run)
    || array(select distinct unnest(letters) collate "C");
  if octet_length(array_to_string(runs, '')) > ${mostBytes} then runs := '{"too long"}'; end if;
  return array_to_tsvector(runs || ('owner ' || coalesce(owner, 0)));
end $$`

function entrySql({ columns, within }: IndexDefinition): string {
  const text = columns.map((column) => `coalesce(${quote(column)}::text, '')`).join(' || chr(10) || ')
  return `firesteel_trigrams(${within ? quote(within) : 'null'}, ${text})`
}

/** `normalize` needs UTF-8, so a database in another encoding gets no index, and its searches read the rows. */
export async function createIndex(db: AnyDatabase, index: IndexDefinition): Promise<void> {
  const [found] = await rowsOf<{ isUtf8: boolean; hasFunction: boolean }>(
    db,
    `select getdatabaseencoding() = 'UTF8' as "isUtf8",
      to_regprocedure(format('%I.firesteel_trigrams(bigint, text)', current_schema())) is not null as "hasFunction"`,
  )
  if (!found?.isUtf8) return
  if (!found.hasFunction) await rowsOf(db, functionSql(db))
  // Every search reads the whole list of pending entries, which is 4 MB by default.
  await rowsOf(
    db,
    `create index ${index.name} on ${quote(index.table)} using gin (${entrySql(index)})
     with (gin_pending_list_limit = 64)`,
  )
}

/** The function keeps its name, so an instance that has not been upgraded yet can go on searching. */
export async function rebuildIndexes(db: AnyDatabase): Promise<void> {
  const indexes = await rowsOf<{ name: string; definition: string }>(
    db,
    `select format('%I.%I', schemaname, indexname) as name, indexdef as definition from pg_indexes
     where schemaname = current_schema() and starts_with(indexname, '${searchPrefix}')`,
  )
  const earlier = `select 1 from pg_proc join pg_namespace on pg_namespace.oid = pronamespace
    where proname = 'firesteel_trigrams' and nspname = current_schema()`
  if (indexes.length === 0 && (await rowsOf(db, earlier)).length === 0) return
  // A limit that suits the app's queries would keep it from starting.
  await rowsOf(db, 'set local statement_timeout = 0')
  await rowsOf(db, functionSql(db))
  for (const { name, definition } of indexes) {
    await rowsOf(db, `drop index ${name}`)
    // The definition of a partitioned table's index leaves out its partitions.
    await rowsOf(db, definition.replace(' ON ONLY ', ' ON '))
  }
}

function indexesOf(db: AnyDatabase, table: string): Promise<{ name: string }[]> {
  const query = `select indexrelid::regclass::text as name from pg_index
    where indrelid = to_regclass($1) and starts_with(indexrelid::regclass::text, '${searchPrefix}')`
  return rowsOf(db, query, [quote(table)])
}

export async function dropIndex(db: AnyDatabase, table: string): Promise<void> {
  for (const { name } of await indexesOf(db, table)) await rowsOf(db, `drop index ${name}`)
}

export async function hasIndex(db: AnyDatabase, index: IndexDefinition): Promise<boolean> {
  return (await indexesOf(db, index.table)).some(({ name }) => name === index.name)
}

function inAnyCase(run: readonly string[]): string {
  const spellings = run.reduce(
    (starts, letter) => starts.flatMap((start) => casesOf(letter).map((next) => start + next)),
    [''],
  )
  return `(${spellings.map((spelling) => `'${spelling.replace(/['\\]/g, '$&$&')}'`).join('|')})`
}

export function lookUp(
  index: IndexDefinition,
  { runs, owner, limit, matches, isExact }: Lookup,
): RawBuilder<{ id: string }> {
  const terms = `(${runs.map(inAnyCase).join('&')}|'too long')${owner === undefined ? '' : `&'owner ${owner}'`}`
  // Shown the limit, the planner may hope to reach it sooner without the index, and work out each row's trigrams.
  return sql`with found as materialized (select id from ${sql.id(index.table)}
      where ${sql.raw(entrySql(index))} @@ cast(${terms} as tsquery) and ${isExact ? matches : sql`true`})
    select cast(id as text) from found limit ${sql.lit(limit)}`
}
