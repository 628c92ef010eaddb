import { sql } from 'kysely'
import { type AnyDatabase, engineOf, internal } from '../engine.ts'
import { explain } from '../faults.ts'
import { rowsOf } from '../migrations/catalog.ts'
import { exclusively } from '../migrations/history.ts'
import { perEngine } from '../sql/per-engine.ts'

const name = 'firesteel_jobs_by_name'

/**
 * Adds the index that finds one kind's due jobs behind another's backlog. It is no migration, since the queue
 * works without it, and an earlier release can still open a database that has it.
 */
export async function indexJobsByName(db: AnyDatabase): Promise<void> {
  const engine = engineOf(db)
  const found = perEngine({
    sqlite: sql`from sqlite_schema where name = ${name}`,
    postgres: sql`where to_regclass(${name}) is not null`,
  })
  if ((await sql`select 1 ${found}`.execute(internal(db))).rows.length > 0) return
  await exclusively(db, async (trx) => {
    // While it waits for a long write, everything that queues a job waits behind it.
    if (engine.name === 'postgres') await rowsOf(trx, 'set local lock_timeout = 2000')
    await rowsOf(
      trx,
      `create index if not exists ${name} on firesteel_jobs (name, run_at, id) where run_at is not null`,
    )
  }).catch((error) =>
    engine.log.warn(
      `A long queue of jobs will be slow until the next start, as the index ${name} could not be made: ${explain(error)}`,
    ),
  )
}
