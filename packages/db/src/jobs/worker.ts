import { type AnyDatabase, engineOf, internal } from '../engine.ts'
import { wholeNumber } from '../faults.ts'
import type { RunnableJob } from './job.ts'
import { Runner, type WorkerOptions } from './runner.ts'
import type { JobTables } from './table.ts'

/** A running worker. Closing its database stops it too. */
export interface Worker {
  /** Takes no more jobs, signals the running ones and waits for them. */
  stop(): Promise<void>
}

/** Runs queued jobs in this process until it is stopped. Each job's `run` gets `context`. */
export function startWorker<Context>(
  db: AnyDatabase,
  jobs: readonly RunnableJob<NoInfer<Context>>[],
  context: Context,
  options: WorkerOptions = {},
): Worker {
  const engine = engineOf(db)
  const runner = new Runner(internal<JobTables>(db), jobs, context, options, { takesTurns: true })
  const pollInterval = wholeNumber('pollInterval', options.pollInterval ?? 1000)
  const stopTimeout = wholeNumber('stopTimeout', options.stopTimeout ?? 5000, 0)
  let wake = (): void => {}
  const onWork = (): void => wake()

  /** Ends after `delay`, or as soon as there may be work, even if that was before the caller awaits it. */
  function nap(delay: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, delay)
      wake = () => {
        clearTimeout(timer)
        resolve()
      }
    })
  }

  async function poll(): Promise<void> {
    for (let failing = false; !runner.stopping; ) {
      const pause = nap(pollInterval)
      try {
        await runner.fill(onWork)
        failing = false
      } catch (error) {
        // One report for an outage, not one a second.
        if (!failing) runner.report(error)
        failing = true
      }
      await pause
    }
  }

  async function finish(): Promise<void> {
    runner.stopping = true
    engine.jobListeners.delete(onWork)
    wake()
    for (const controller of runner.running.values()) controller.abort(new Error('The worker is stopping.'))
    await polling
    let timer: NodeJS.Timeout | undefined
    const patience = new Promise((resolve) => {
      timer = setTimeout(resolve, stopTimeout)
    })
    await Promise.race([Promise.all(runner.running.keys()), patience])
    clearTimeout(timer)
    engine.dependants.delete(stop)
  }

  let stopped: Promise<void> | undefined
  function stop(): Promise<void> {
    stopped ??= finish()
    return stopped
  }

  engine.jobListeners.add(onWork)
  engine.dependants.add(stop)
  const polling = poll()
  return { stop }
}

/** Runs jobs, oldest first, until none is due, and says how many attempts that took. For tests and one-off scripts. */
export async function runDueJobs<Context>(
  db: AnyDatabase,
  jobs: readonly RunnableJob<NoInfer<Context>>[],
  context: Context,
  options: Pick<WorkerOptions, 'concurrency' | 'lease' | 'onError' | 'timeout'> = {},
): Promise<number> {
  const runner = new Runner(internal<JobTables>(db), jobs, context, options, { takesTurns: false })
  for (let total = 0; ; ) {
    const started = await runner.fill()
    if (started === 0) return total
    total += started
    await Promise.all(runner.running.keys())
  }
}
