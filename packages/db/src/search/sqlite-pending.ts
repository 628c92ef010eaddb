// An index's triggers only list the ids of the rows that changed. They are plain SQL, so any program can write, and
// a write costs the same whatever its text. The app then moves the listed rows into the index.
import type { Kysely } from 'kysely'
import { type AnyDatabase, engineOf, quote } from '../engine.ts'
import { rowsOf } from '../migrations/catalog.ts'
import type { SqliteEngine } from '../sqlite/engine.ts'
import { type IndexDefinition, searchPrefix } from './definition.ts'

/** A step takes about 10 ms: this many rows, or fewer that have this much text. */
const rowsPerStep = 250
const bytesPerStep = 20_000

const ownerMark = '/* within */'

export const pendingOf = ({ name }: IndexDefinition): string => `${name}_pending`

/** An id as three private-use characters, which make one trigram. */
export const ownerSql = (id: string): string =>
  `char(${[0, 12, 24].map((shift) => `0xe000 + (${id} >> ${shift} & 0xfff)`).join(', ')})`

export function triggersOf(index: IndexDefinition): string[] {
  const { name, table, columns, within } = index
  // The statement that fires a trigger would overrule an "or ignore".
  const note = (row: string): string =>
    `insert into ${pendingOf(index)} values (${row}.id) on conflict do nothing;`
  const watched = ['id', ...columns, ...(within ? [within] : [])].map(quote)
  const changed = watched.map((column) => `old.${column} is not new.${column}`).join(' or ')
  return Object.entries({
    insert: `begin ${note('new')} end`,
    delete: `begin ${note('old')} end`,
    update: `when ${changed} ${within ? ownerMark : ''} begin ${note('old')} ${note('new')} end`,
  }).map(([event, rest]) => `create trigger ${name}_${event} after ${event} on ${quote(table)} ${rest}`)
}

/**
 * The update trigger is the one record of an index, since SQLite keeps it up to date when a table or a column is
 * renamed. If it has `mark`, the last column that it watches is the owner.
 */
export async function storedIndexes(db: AnyDatabase, mark = ownerMark): Promise<IndexDefinition[]> {
  const triggers = await rowsOf<{ name: string; table: string; sql: string }>(
    db,
    `select name, tbl_name as "table", sql from sqlite_schema where type = 'trigger' and name glob '${searchPrefix}*_update'`,
  )
  return triggers.map(({ name, table, sql }) => {
    const watched = sql.matchAll(/ is not new\."((?:[^"]|"")+)"/g)
    const [, ...columns] = Array.from(watched, ([, column = '']) => column.replaceAll('""', '"'))
    const within = sql.includes(mark) ? columns.pop() : undefined
    return { name: name.slice(0, -'_update'.length), table, columns, within }
  })
}

/** Indexes some of the pending rows, starting at an id, and gives the last id that it took. */
async function step(
  trx: AnyDatabase,
  index: IndexDefinition,
  first: bigint,
  isMigration = false,
): Promise<bigint | undefined> {
  const { name, within } = index
  const [pending, source] = [`${pendingOf(index)} as pending`, `${quote(index.table)} as source`]
  const texts = index.columns.map((column) => `source.${quote(column)}`)
  const bytes = texts.map((text) => `coalesce(octet_length(${text}), 0)`).join(' + ')
  const [end] = await rowsOf<{ id: string | null; bytes: number }>(
    trx,
    `select cast(max(id) as text) as id, total(bytes) as bytes from (select id, bytes, sum(bytes) over (order by id) - bytes as earlier from (
       select pending.id, ${bytes} as bytes from ${pending} left join ${source} on source.id = pending.id
       where pending.id >= ? order by pending.id limit ${rowsPerStep})) where earlier < ${bytesPerStep}`,
    [first],
  )
  if (!end?.id) return undefined
  // These statements bring no text of their own, by which the reserve would know their size.
  if (!isMigration) (engineOf(trx) as SqliteEngine).reserve.admitBytes(end.bytes, undefined)
  const last = BigInt(end.id)
  const taken = 'pending.id between ? and ?'
  const text = texts.map((each) => `coalesce(${each}, '')`).join(' || char(10) || ')
  for (const statement of [
    `delete from ${name} where rowid in (select id from ${pending} where ${taken})`,
    `insert into ${name} (rowid, owner, body)
     select pending.id, ${within ? ownerSql(`source.${quote(within)}`) : 'null'}, cast(firesteel_search_entry(${text}) as text)
     from ${pending} cross join ${source} on source.id = pending.id where ${taken} order by pending.id`,
    `delete from ${pending} where ${taken}`,
  ]) {
    await rowsOf(trx, statement, [first, last])
  }
  return last
}

/** Indexes the rows that are pending now. Outside a transaction, other writes get a turn after each step. */
export async function indexPending(
  db: AnyDatabase,
  index: IndexDefinition,
  signal?: AbortSignal,
): Promise<void> {
  const ends = ['min', 'max'].map(
    (end) => `(select cast(${end}(id) as text) from ${pendingOf(index)}) as ${end}`,
  )
  const [ids] = await rowsOf<{ min: string | null; max: string }>(db, `select ${ends.join(', ')}`)
  if (!ids?.min) return
  for (let first = BigInt(ids.min); first <= BigInt(ids.max); ) {
    signal?.throwIfAborted()
    const last = await (db.isTransaction
      ? step(db, index, first, true)
      : (db as Kysely<unknown>).transaction().execute((trx) => step(trx, index, first)))
    if (last === undefined) return
    first = last + 1n
  }
}
