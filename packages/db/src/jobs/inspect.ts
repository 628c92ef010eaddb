import { sql } from 'kysely'
import { type AnyDatabase, internal } from '../engine.ts'
import { type Page, paginate } from '../sql/paginate.ts'
import { clock } from '../sql/per-engine.ts'
import { wakeWorkers } from './job.ts'
import type { JobTables } from './table.ts'

/** A job in the queue. Those that succeeded are not kept. */
export interface QueuedJob {
  id: number
  name: string
  payload: unknown
  /** Present if it was queued with one. */
  key?: string
  /** Present if it stands for a schedule. Discarding that stops the schedule until a worker next starts. */
  repeats?: true
  state: 'waiting' | 'running' | 'failed'
  attempts: number
  /** When a waiting job is due. */
  runAt: Date | null
  /** Why the last attempt failed. */
  error: string | null
}

const maxBytes = 16 * 1024 * 1024

/** A page of the queue, oldest first. It ends early rather than hold over 16 MiB. */
export async function listJobs(
  db: AnyDatabase,
  options: { state?: QueuedJob['state']; limit?: number; cursor?: string | null } = {},
): Promise<Page<QueuedJob>> {
  const { state, limit, cursor } = options
  let query = internal<JobTables>(db).selectFrom('firesteel_jobs')
  if (state)
    query = query
      .where('run_at', state === 'failed' ? 'is' : 'is not', null)
      .where('leased', '=', state === 'running')
  const { items, nextCursor } = await paginate(query.selectAll(), { by: ['id'], limit, maxBytes, cursor })
  return {
    nextCursor,
    items: items.map(({ id, name, payload, key, schedule, attempts, run_at, leased, error }) => ({
      id,
      name,
      payload: payload === null ? undefined : JSON.parse(payload),
      ...(key && { key }),
      ...(schedule !== null && { repeats: true as const }),
      state: run_at === null ? 'failed' : leased ? 'running' : 'waiting',
      attempts,
      runAt: run_at === null || leased ? null : new Date(run_at),
      error,
    })),
  }
}

/** Gives a failed job a new set of attempts. False if there is no failed job with that id, or another has its key now. */
export async function retryJob(db: AnyDatabase, id: number): Promise<boolean> {
  const { numUpdatedRows } = await internal<JobTables>(db)
    .updateTable('firesteel_jobs')
    .set({ run_at: clock, attempts: 0 })
    .where('id', '=', id)
    .where('run_at', 'is', null)
    .where(sql<boolean>`not exists (select 1 from firesteel_jobs as twin where twin.name = firesteel_jobs.name
      and twin."key" = firesteel_jobs."key" and twin.run_at is not null)`)
    .executeTakeFirstOrThrow()
  await wakeWorkers(db)
  return numUpdatedRows > 0n
}

/** Removes a job from the queue. False if there is none with that id. */
export async function discardJob(db: AnyDatabase, id: number): Promise<boolean> {
  const query = internal<JobTables>(db).deleteFrom('firesteel_jobs').where('id', '=', id)
  return (await query.executeTakeFirstOrThrow()).numDeletedRows > 0n
}
