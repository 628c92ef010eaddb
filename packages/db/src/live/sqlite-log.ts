import { type SelectQueryBuilder, sql } from 'kysely'
import { type AnyDatabase, internal, quote } from '../engine.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { type Change, type ChangeLog, literal, TRIGGER_PREFIX } from './change-log.ts'
import { replacementRepairs } from './sqlite-replacements.ts'

const idsPerRead = 10_000

interface Tables {
  firesteel_changes: Change & { id: number }
}

/** These reads are built, not written as text, so that they can run on the main thread. */
const changesIn = (db: AnyDatabase): SelectQueryBuilder<Tables, 'firesteel_changes', object> =>
  internal<Tables>(db).selectFrom('firesteel_changes')

/** SQLite has one writer at a time, so ids commit in order. The last row is never pruned, so they never start again. */
export const sqliteLog: ChangeLog = {
  async create(db) {
    await rowsOf(db, 'create table firesteel_changes (id integer primary key, source text not null, scope)')
  },

  async addTriggers(db, table, scope) {
    const scopeOf = (row: string): string => (scope ? `coalesce(${row}.${quote(scope)}, '')` : 'null')
    const log = (row: string, when = ''): string =>
      `insert into firesteel_changes (source, scope) select ${literal(table)}, ${scopeOf(row)} ${when};`
    const moved = `where ${scopeOf('old')} is not ${scopeOf('new')}`
    const bodies = { insert: log('new'), update: log('new') + log('old', moved), delete: log('old') }
    for (const [event, body] of Object.entries(bodies)) {
      const name = quote(`${TRIGGER_PREFIX}${event}_${table}`)
      await rowsOf(db, `create trigger ${name} after ${event} on ${quote(table)} begin ${body} end`)
    }
  },

  async dropTriggers(db, table) {
    const query = `select name from sqlite_schema where name glob '${TRIGGER_PREFIX}*' and tbl_name = ? collate nocase`
    for (const { name } of await rowsOf<{ name: string }>(db, query, [table])) {
      await rowsOf(db, `drop trigger ${quote(name)}`)
    }
  },

  gapRepairs: replacementRepairs,

  async liveTables(db) {
    // The trigger is the one record, since SQLite keeps it up to date when a table or a column is renamed.
    const prefix = `${TRIGGER_PREFIX}insert_`
    const query = `select name, tbl_name as "table", sql from sqlite_schema where name glob '${prefix}*'`
    const triggers = await rowsOf<{ name: string; table: string; sql: string }>(db, query)
    return triggers.map(({ name, table, sql }) => ({
      source: name.slice(prefix.length),
      name: table,
      scope: /coalesce\(new\."((?:[^"]|"")+)", ''\) *; end$/.exec(sql)?.[1]?.replaceAll('""', '"'),
    }))
  },

  views: (db) => rowsOf(db, `select name from sqlite_schema where type = 'view'`),

  async head(db) {
    const row = await changesIn(db).select('id').orderBy('id', 'desc').limit(1).executeTakeFirst()
    return String(row?.id ?? 0)
  },

  async read(db, cursor) {
    const [after, head] = [Number(cursor), Number(await this.head(db))]
    if (head <= after) return head === after ? { cursor, changes: [] } : undefined
    const until = Math.min(head, after + idsPerRead)
    const changes = await changesIn(db)
      .select([
        'source',
        sql<Change['scope']>`cast(scope as text)`.as('scope'),
        sql<number>`count(*)`.as('count'),
      ])
      .where('id', '>', after)
      .where('id', '<=', until)
      .groupBy(sql`1, 2`)
      .execute()
    const isWhole = changes.reduce((sum, { count }) => sum + count, 0) === until - after
    return isWhole ? { cursor: String(until), changes, hasMore: until < head } : undefined
  },

  async prune(db, cursor, most) {
    const first = await changesIn(db).select('id').orderBy('id').limit(1).executeTakeFirst()
    const count = Math.min(most, Number(cursor) - (first?.id ?? Number.POSITIVE_INFINITY))
    if (count <= 0) return 0
    await rowsOf(db, 'delete from firesteel_changes where id < ?', [(first?.id as number) + count])
    return count
  },
}
