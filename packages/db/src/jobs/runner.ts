import type { Kysely } from 'kysely'
import { explain, wholeNumber } from '../faults.ts'
import type { RunnableJob } from './job.ts'
import { observeRun } from './observe-job.ts'
import { Places } from './places.ts'
import * as queue from './queue.ts'
import { schedule } from './schedule.ts'
import type { JobTables } from './table.ts'
import { TimeLimits, type TimeOptions } from './time-limits.ts'

/** Settings of a worker. Times are in milliseconds. */
export interface WorkerOptions extends TimeOptions {
  /**
   * Jobs run at once. Default 4. While slow jobs hold every place, each kind with none running gets one more.
   * With 1, jobs run oldest first and never overlap.
   */
  concurrency?: number
  /** How often it looks for delayed jobs and those of other processes. Default 1,000. */
  pollInterval?: number
  /** How long after a worker dies its jobs run again. A live worker renews it. Default 30,000. */
  lease?: number
  /** How long `stop` waits for running jobs. Default 5,000. */
  stopTimeout?: number
  /** Told of each failed attempt, and of database faults (without `job`). By default they go to stderr. */
  onError?: (error: unknown, job?: { id: number; name: string; attempt: number; willRetry: boolean }) => void
}

const printError: NonNullable<WorkerOptions['onError']> = (error, job) => {
  if (job) console.error(`The job ${JSON.stringify(job.name)} failed on attempt ${job.attempt}:`, error)
  else console.error(`The job worker cannot use the database, and will keep trying: ${explain(error)}`)
}

/** Claims jobs, keeps their leases while they run, and stores how each ended. */
export class Runner<Context> {
  readonly running = new Map<Promise<void>, AbortController>()
  readonly report: typeof printError
  stopping = false
  readonly #db: Kysely<JobTables>
  readonly #jobs = new Map<string, RunnableJob<Context>>()
  readonly #context: Context
  readonly #places: Places
  readonly #lease: number
  readonly #limits: TimeLimits
  #scheduled = false

  constructor(
    db: Kysely<JobTables>,
    jobs: readonly RunnableJob<Context>[],
    context: Context,
    options: WorkerOptions,
    { takesTurns }: { takesTurns: boolean },
  ) {
    if (db.isTransaction)
      throw new Error('A worker cannot run in a transaction. Give it the database itself.')
    for (const job of jobs) {
      if (this.#jobs.has(job.name)) throw new Error(`Two jobs are named "${job.name}". Rename one.`)
      this.#jobs.set(job.name, job)
    }
    this.#db = db
    this.#context = context
    this.#places = new Places(wholeNumber('concurrency', options.concurrency ?? 4), takesTurns)
    this.#lease = wholeNumber('lease', options.lease ?? 30_000)
    this.#limits = new TimeLimits(options)
    this.report = (error, job) => {
      try {
        ;(options.onError ?? printError)(error, job)
      } catch {
        printError(error, job)
      }
    }
  }

  /** Starts as many due jobs as there is room for, and says how many that was. `onRoom` hears when there may be more. */
  async fill(onRoom?: () => void): Promise<number> {
    if (!this.#scheduled) await schedule(this.#db, [...this.#jobs.values()])
    this.#scheduled = true
    let kinds = [...this.#jobs.keys()].filter((name) => this.#limits.hasRoomFor(name))
    let started = 0
    while (!this.stopping) {
      const { names, room } = this.#places.offer(kinds)
      // Looking first keeps an idle worker off SQLite's write lock.
      const shares = this.#places.share(await queue.due(this.#db, names, room), room)
      if (shares.size === 0) break
      const claims = await queue.claim(this.#db, shares, this.#lease)
      for (const held of claims) this.#start(held, onRoom)
      started += claims.length
      // The jobs of a kind may be locked, or have gone to another worker. Its places are then for the others.
      const short = [...shares.keys()].filter(
        (name) => claims.filter((held) => held.name === name).length !== shares.get(name),
      )
      if (short.length === 0) break
      kinds = kinds.filter((name) => !short.includes(name))
    }
    return started
  }

  #start(held: queue.Claim, onRoom?: () => void): void {
    const controller = new AbortController()
    const free = this.#places.take(held.name, onRoom)
    const run: Promise<void> = this.#run(held, controller)
      .catch((error: unknown) => this.report(error))
      .then(() => {
        this.running.delete(run)
        free()
        onRoom?.()
      })
    this.running.set(run, controller)
  }

  #isWorthRetrying(job: RunnableJob<Context>, error: unknown): boolean {
    try {
      return job.retryIf?.(error) ?? true
    } catch (fault) {
      this.report(fault)
      return true
    }
  }

  async #run(held: queue.Claim, controller: AbortController): Promise<unknown> {
    if (this.stopping) return queue.release(this.#db, held)
    const { id, name, attempts: attempt } = held
    const job = this.#jobs.get(name) as RunnableJob<Context>
    const { attempts = 5, backoff = 1000 } = job
    if (attempt > attempts) {
      const error = new Error('The worker died, or lost its lease, during the last attempt.')
      this.report(error, { id, name, attempt: attempt - 1, willRetry: false })
      return queue.giveUp(this.#db, held, attempt - 1, error.message)
    }
    const heartbeat = setInterval(() => {
      queue.renew(this.#db, held, this.#lease).then(
        (kept) => kept || controller.abort(new Error(`The lease of the job "${name}" ran out.`)),
        (error: unknown) => this.stopping || this.report(error),
      )
    }, this.#lease / 3).unref()
    let willRetry = false
    try {
      await observeRun(held, async () => {
        try {
          const payload = held.payload === null ? undefined : JSON.parse(held.payload)
          await this.#limits.watch(held, job.timeout, controller, () =>
            job.run(payload as never, this.#context, { id, attempt, signal: controller.signal }),
          )
        } catch (error) {
          if (this.stopping) throw error
          willRetry = attempt < attempts && this.#isWorthRetrying(job, error)
          // Still within the job's trace, so that the log line has its id.
          this.report(error, { id, name, attempt, willRetry })
          throw error
        }
      })
    } catch (error) {
      if (this.stopping) return queue.release(this.#db, held)
      return willRetry
        ? queue.retryLater(this.#db, held, backoff, explain(error))
        : queue.giveUp(this.#db, held, attempt, explain(error))
    } finally {
      clearInterval(heartbeat)
    }
    return queue.complete(this.#db, held)
  }
}
