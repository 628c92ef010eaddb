import { sql } from 'kysely'
import { type AnyDatabase, afterCommit, engineOf, internal } from '../engine.ts'
import { wholeNumber } from '../faults.ts'
import { clock } from '../sql/per-engine.ts'
import type { JobTables } from './table.ts'

/** What a job is told about the run it is in. */
export interface JobRun {
  readonly id: number
  /** 1 for the first try. */
  readonly attempt: number
  /** Aborted when the worker is stopping or has lost the lease. */
  readonly signal: AbortSignal
}

/** What `defineJob` takes. Times are in milliseconds. */
export interface JobDefinition<Payload, Context> {
  /** Stored with each queued job, so it must not change while any is waiting. */
  readonly name: string
  /** Tries before it is kept as failed. Default 5. */
  readonly attempts?: number
  /** The wait after the first failure. It doubles each time, up to an hour. Default 1,000. */
  readonly backoff?: number
  /** Runs it without a payload when first seen, and then this long after each run ends. */
  readonly every?: undefined extends Payload ? number : never
  /** May run more than once, so it must be safe to repeat. `context` is what the worker was given. */
  readonly run: (payload: Payload, context: Context, run: JobRun) => unknown
}

/** A kind of job: list it for the worker, and enqueue it from anywhere. */
export interface Job<Payload, Context> extends JobDefinition<Payload, Context> {
  /** Queues one run and gives its id. Given a transaction, the job exists only if that commits. */
  enqueue(db: AnyDatabase, payload: Payload, options?: { delay?: number }): Promise<number>
}

/** A job as a worker sees it, whatever its payload. */
export interface RunnableJob<Context> extends Omit<JobDefinition<never, Context>, 'every'> {
  readonly every?: number
}

const largestPayload = 1024 * 1024
const century = 100 * 365 * 24 * 3_600_000

export function wakeWorkers(db: AnyDatabase): Promise<void> {
  const { jobListeners } = engineOf(db)
  return afterCommit(db, () => {
    for (const wake of jobListeners) wake()
  })
}

/** Describes a kind of background job. Its payload is stored as JSON. */
export function defineJob<Payload = undefined, Context = unknown>(
  definition: JobDefinition<Payload, Context>,
): Job<Payload, Context> {
  const { name, attempts = 1, backoff = 0, every = 1 } = definition
  if (typeof name !== 'string' || name === '')
    throw new Error('A job needs a name. Add one to its definition.')
  wholeNumber(`attempts of the job "${name}"`, attempts)
  wholeNumber(`backoff of the job "${name}"`, backoff, 0)
  wholeNumber(`every of the job "${name}"`, every, 1, century)
  return {
    ...definition,
    async enqueue(db, payload, options) {
      const delay = wholeNumber('delay', Math.max(0, Math.ceil(options?.delay ?? 0)), 0, century)
      const text = JSON.stringify(payload) ?? null
      if (text !== null && Buffer.byteLength(text) > largestPayload) {
        throw new RangeError(
          `The payload of the job "${name}" is over 1 MiB. Store the data, and pass its id.`,
        )
      }
      const { id } = await internal<JobTables>(db)
        .insertInto('firesteel_jobs')
        .values({ name, payload: text, run_at: sql<number>`${clock} + ${delay}` })
        .returning('id')
        .executeTakeFirstOrThrow()
      await wakeWorkers(db)
      return id
    },
  }
}
