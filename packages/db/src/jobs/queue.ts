import {
  type Expression,
  expressionBuilder,
  type Kysely,
  type RawBuilder,
  type Selectable,
  sql,
  type UpdateObject,
} from 'kysely'
import { clock, perEngine } from '../sql/per-engine.ts'
import { nextRun } from './schedule.ts'
import type { JobRow, JobTables } from './table.ts'

export type Claim = Selectable<JobRow>
type Queue = Kysely<JobTables>

const longestBackoff = 3_600_000
const longestError = 4000

const after = (delay: number): RawBuilder<number> => sql`${clock} + ${delay}`

/** The oldest due jobs of one kind. */
function oldest(name: Expression<string>, limit: number) {
  // Given `=`, PostgreSQL may walk the index of times past every other kind's jobs. Only that of names gives this order.
  const isOfKind = perEngine<boolean>({
    sqlite: sql`name = ${name}`,
    postgres: sql`name = any(array[${name}])`,
  })
  const jobs = expressionBuilder<JobTables>()
    .selectFrom('firesteel_jobs')
    .where(isOfKind)
    .where('run_at', '<=', clock)
  return jobs.select('id').orderBy('name').orderBy('run_at').orderBy('id').limit(sql.lit(limit))
}

/** The names of the due jobs of these kinds, oldest first, with up to `limit` of each. It takes no lock. */
export async function due(db: Queue, names: string[], limit: number): Promise<string[]> {
  if (names.length === 0) return []
  const [kinds, first] = [JSON.stringify(names), oldest(sql`kind.value`, limit)]
  const jobs = perEngine({
    sqlite: sql`json_each(${kinds}) as kind cross join firesteel_jobs as job on job.id in ${first}`,
    postgres: sql`json_array_elements_text(${kinds}) as kind, lateral ${first.select(['name', 'run_at'])} as job`,
  })
  const { rows } = await sql<{ name: string }>`select name from ${jobs} order by run_at, job.id`.execute(db)
  return rows.map(({ name }) => name)
}

/** Takes up to so many due jobs of each kind. */
export async function claim(db: Queue, shares: Map<string, number>, lease: number): Promise<Claim[]> {
  const ids = [...shares].map(
    ([name, count]) => sql`select id from ${oldest(sql.val(name), count).forUpdate().skipLocked()} as share`,
  )
  const claimed = await db
    .with(
      (cte) => cte('due').materialized(),
      () => sql<{ id: number }>`(${sql.join(ids, sql` union all `)})`,
    )
    .updateTable('firesteel_jobs')
    .set({ run_at: after(lease), leased: true, attempts: sql`attempts + 1`, claims: sql`claims + 1` })
    .where('id', 'in', (eb) => eb.selectFrom('due').select('id'))
    .returningAll()
    .execute()
  return claimed.sort((a, b) => a.id - b.id)
}

/** False if the lease ran out and another worker has the job now. */
async function change(
  db: Queue,
  held: Claim,
  changes: UpdateObject<JobTables, 'firesteel_jobs'>,
): Promise<boolean> {
  const { numUpdatedRows } = await db
    .updateTable('firesteel_jobs')
    .set(changes)
    .where((eb) => eb.and({ id: held.id, claims: held.claims, leased: true }))
    .executeTakeFirstOrThrow()
  return numUpdatedRows > 0n
}

export function renew(db: Queue, held: Claim, lease: number): Promise<boolean> {
  return change(db, held, { run_at: after(lease) })
}

/** Gives a job back without counting the attempt. */
export function release(db: Queue, held: Claim): Promise<boolean> {
  return change(db, held, { run_at: clock, leased: false, attempts: held.attempts - 1 })
}

export async function complete(db: Queue, held: Claim): Promise<boolean> {
  if (held.every !== null) {
    // Newer code may have changed the schedule during the run.
    const row = db.selectFrom('firesteel_jobs').selectAll().where('id', '=', held.id)
    const { every, cron } = (await row.executeTakeFirst()) ?? held
    const run_at = await nextRun(db, every ?? held.every, cron)
    return change(db, held, { run_at, leased: false, attempts: 0, error: null })
  }
  const { numDeletedRows } = await db
    .deleteFrom('firesteel_jobs')
    .where((eb) => eb.and({ id: held.id, claims: held.claims }))
    .executeTakeFirstOrThrow()
  return numDeletedRows > 0n
}

function storable(error: string): string {
  return error.slice(0, longestError).replaceAll('\0', '\uFFFD')
}

export function retryLater(db: Queue, held: Claim, backoff: number, error: string): Promise<boolean> {
  const wait = Math.min(backoff * 2 ** Math.min(held.attempts - 1, 32), Math.max(backoff, longestBackoff))
  // Jitter keeps jobs that failed together from coming back together.
  const delay = Math.round(wait * (1 + Math.random() / 4))
  return change(db, held, { run_at: after(delay), leased: false, error: storable(error) })
}

export async function giveUp(db: Queue, held: Claim, attempts: number, error: string): Promise<void> {
  const failed = { run_at: null, leased: false, attempts, error: storable(error) }
  if (held.every === null) {
    await change(db, held, failed)
    return
  }
  // The schedule goes on, and a copy stays behind to be looked at.
  await db.transaction().execute(async (trx) => {
    if (!(await complete(trx, held))) return
    await trx
      .insertInto('firesteel_jobs')
      .values({ name: held.name, ...failed })
      .execute()
  })
}
