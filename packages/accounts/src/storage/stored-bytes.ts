import type { Database, Services } from '@firesteel/app'
import { bytesPublishedBy, defineJob, perEngine } from '@firesteel/db'
import { sql } from 'kysely'

// Counting every row as it is written would slow every write. So we add up what is sent, which is seldom less than
// what is stored, and measure the rows themselves only when that sum comes near the bound.

export type Holder = { userId: number } | { teamId: number }

export const keyOf = (holder: Holder): string =>
  'teamId' in holder ? `team ${holder.teamId}` : `user ${holder.userId}`

/** What a row costs beyond its values. */
export const ROW_BYTES = 100

/** Their rows are bounded by number, and nobody can delete them to make room. */
const UNCOUNTED =
  /^(firesteel_.*|credentials|accounts_uses|accounts_devices|accounts_events|mailedLinks|fileUsage)$/

interface Column {
  table: string
  column: string
  type: string
  /** 1 if it refers to a team. */
  isTeam: number
}

const catalogue = perEngine({
  sqlite: sql`
    select list.name as "table", info.name as "column", info.type,
      exists (select 1 from pragma_foreign_key_list(list.name) where "from" = info.name and "table" = 'teams') as "isTeam"
    from pragma_table_list as list, pragma_table_info(list.name) as info
    where list.schema = 'main' and list.type = 'table'`,
  postgres: sql`
    select relname as "table", attname as "column", atttypid::regtype::text as type,
      exists (select 1 from pg_constraint where conrelid = attrelid and conkey = array[attnum] and confrelid = to_regclass('teams'))::int as "isTeam"
    from pg_class join pg_attribute on attrelid = pg_class.oid
    where relkind in ('r', 'p') and not relispartition and pg_table_is_visible(pg_class.oid) and attname in ('userId', 'teamId')`,
})

/** A table whose `teamId` refers to a team is that team's, and any other with `userId` an account's. */
function ownerAmong(columns: Column[]): string | undefined {
  if (columns.some(({ column, isTeam }) => column === 'teamId' && isTeam)) return 'teamId'
  return columns.find(({ column, type }) => column === 'userId' && /int/i.test(type))?.column
}

async function measure(db: Database, holder: Holder, signal: AbortSignal): Promise<number> {
  const [wanted, id] = 'teamId' in holder ? ['teamId', holder.teamId] : ['userId', holder.userId]
  const { rows: all } = await sql<Column>`select * from (${catalogue}) as listed`.execute(db)
  let sum = 'userId' in holder ? await bytesPublishedBy(db, holder.userId) : 0
  for (const table of new Set(all.map(({ table }) => table))) {
    const columns = all.filter((each) => each.table === table)
    if (UNCOUNTED.test(table) || ownerAmong(columns) !== wanted) continue
    signal.throwIfAborted()
    const size = perEngine<number>({
      sqlite: sql.join(
        columns.map(({ column }) => sql`coalesce(octet_length(${sql.id(column)}), 0)`),
        sql` + `,
      ),
      postgres: sql`octet_length(measured_row::text)`,
    })
    const query = sql<{ bytes: number | null }>`
      select cast(sum(${size} + ${sql.lit(ROW_BYTES)}) as bigint) as bytes
      from ${sql.id(table)} as measured_row where ${sql.id(wanted)} = ${id}`
    sum += Number((await query.execute(db)).rows[0]?.bytes ?? 0)
  }
  return sum
}

export const measureStorage = defineJob({
  name: 'measure-storage',
  timeout: 60 * 60_000,
  async run(holder: Holder, { db }: Services, { signal }) {
    const key = keyOf(holder)
    const before = await db
      .selectFrom('accounts_storage')
      .select('added')
      .where('holder', '=', key)
      .executeTakeFirst()
    if (!before) return
    const measured = await measure(db, holder, signal)
    await db
      .updateTable('accounts_storage')
      .set((eb) => ({
        measured,
        added: eb
          .case()
          .when('added', '>', before.added)
          .then(eb('added', '-', before.added))
          .else(0)
          .end(),
      }))
      .where('holder', '=', key)
      .execute()
  },
})

export function storedBy(db: Database, holders: Holder[]) {
  return db.selectFrom('accounts_storage').selectAll().where('holder', 'in', holders.map(keyOf)).execute()
}

export function addSent(db: Database, holder: Holder, added: number) {
  return db
    .insertInto('accounts_storage')
    .values({ holder: keyOf(holder), added })
    .onConflict((conflict) =>
      conflict.column('holder').doUpdateSet((eb) => ({ added: eb('accounts_storage.added', '+', added) })),
    )
    .execute()
}

export async function forgetStored(db: Database, holder: Holder): Promise<void> {
  await db.deleteFrom('accounts_storage').where('holder', '=', keyOf(holder)).execute()
}
