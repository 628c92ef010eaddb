import type { Database, Services } from '@firesteel/app'
import { defineJob, perEngine } from '@firesteel/db'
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
  /^(firesteel_.*|credentials|credential_uses|known_devices|security_events|mailed_links|file_usage)$/

/** A table with `teamId` is a team's, and any other with `userId` an account's. */
async function measure(db: Database, holder: Holder, signal: AbortSignal): Promise<number> {
  const [wanted, id] = 'teamId' in holder ? ['team_id', holder.teamId] : ['user_id', holder.userId]
  let sum = 0
  for (const { name, columns, isView, schema } of await db.introspection.getTables()) {
    const owner = ['team_id', 'user_id'].flatMap(
      (each) => columns.find((column) => column.name === each) ?? [],
    )[0]
    if (isView || owner?.name !== wanted || !/int|serial/i.test(owner.dataType) || UNCOUNTED.test(name))
      continue
    signal.throwIfAborted()
    const lengths = columns.map((column) => sql`coalesce(octet_length(${sql.id(column.name)}), 0)`)
    const size = perEngine<number>({
      sqlite: sql.join(lengths, sql` + `),
      postgres: sql`octet_length(measured_row::text)`,
    })
    const table = schema ? sql.id(schema, name) : sql.id(name)
    const query = sql<{ bytes: number | null }>`
      select cast(sum(${size} + ${sql.lit(ROW_BYTES)}) as bigint) as bytes from ${table} as measured_row where ${sql.id(wanted)} = ${id}`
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
      .selectFrom('storedBytes')
      .select('added')
      .where('holder', '=', key)
      .executeTakeFirst()
    if (!before) return
    const measured = await measure(db, holder, signal)
    await db
      .updateTable('storedBytes')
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
  return db.selectFrom('storedBytes').selectAll().where('holder', 'in', holders.map(keyOf)).execute()
}

export function addSent(db: Database, holder: Holder, added: number) {
  return db
    .insertInto('storedBytes')
    .values({ holder: keyOf(holder), added })
    .onConflict((conflict) =>
      conflict.column('holder').doUpdateSet((eb) => ({ added: eb('storedBytes.added', '+', added) })),
    )
    .execute()
}

export async function forgetStored(db: Database, holder: Holder): Promise<void> {
  await db.deleteFrom('storedBytes').where('holder', '=', keyOf(holder)).execute()
}
