import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { isDeepStrictEqual } from 'node:util'
import { Worker } from 'node:worker_threads'
import type { Survey } from '../harness/benchmark.ts'
import { pinned } from '../harness/cores.ts'
import { startPostgres } from '../harness/postgres.ts'
import { percentile } from '../harness/statistics.ts'
import { figure } from '../report/tables.ts'
import type { AppProcess } from './app-process.ts'
import type { Strain } from './probe.ts'
import { prepareRuns } from './runs.ts'
import type { Outcome } from './scenario.ts'
import { cases } from './scenarios/index.ts'
import type { Waits } from './steady-load.ts'

const PROBE = new URL('./probe.js', import.meta.url).href
const MOST_P99 = 100
const MOST_HELD = 50

/** Gives nothing once the server has ended. */
function strainOf({ child, isRunning }: AppProcess): Promise<Strain | undefined> {
  return new Promise((resolve) => {
    if (!child || !isRunning) return resolve(undefined)
    const end = (): void => resolve(undefined)
    child.once('exit', end).once('message', (strain) => {
      child.off('exit', end)
      resolve(strain as Strain)
    })
    child.send('strain', () => {})
  })
}

/** The rows that were loaded may leave the server work to do, which is no part of the scenario. */
async function untilQuiet(server: AppProcess): Promise<void> {
  for (let looks = 0; looks < 400 && Number((await strainOf(server))?.used) > 25; looks++) await sleep(250)
}

const marked = (value: number | undefined, most: number): string =>
  `${figure(value)}${Number(value) > most ? ' **missed**' : ''}`

/** Runs the bystander on the idle server, and then beside the scenario. Each lasts `seconds` at least. */
async function measure(server: AppProcess, run: () => Promise<Outcome>, seconds: number) {
  await untilQuiet(server)
  const bystander = new Worker(new URL('./steady-load.js', import.meta.url), { workerData: server.url })
  async function during(work: Promise<unknown>): Promise<Waits> {
    await work
    bystander.postMessage('waits')
    return (await once(bystander, 'message'))[0]
  }
  try {
    await once(bystander, 'message')
    await during(sleep(500))
    await strainOf(server)
    const idle = await during(sleep(seconds * 1000))
    const idleHeld = (await strainOf(server))?.held
    const running = run()
    const beside = await during(Promise.all([running, sleep(seconds * 1000)]))
    const held = (await strainOf(server))?.held
    const pair = (waits: number[], most = Number.POSITIVE_INFINITY): string =>
      `${figure(percentile(waits, 0.5))} / ${marked(percentile(waits, 0.99), most)}`
    const cells = [pair(idle.reads), pair(beside.reads, MOST_P99), pair(idle.writes), pair(beside.writes)]
    return {
      outcome: await running,
      cells: [...cells, `${beside.failures}`, figure(idleHeld), marked(held, MOST_HELD)],
    }
  } finally {
    await bystander.terminate()
  }
}

function verdict(outcome: Outcome, expected: Outcome): string {
  if (outcome.died) return '**the server died**'
  const wrong = Object.entries(outcome).filter(([key, value]) => !isDeepStrictEqual(value, expected[key]))
  return wrong.length === 0 ? 'right' : `**wrong**: \`${JSON.stringify(Object.fromEntries(wrong))}\``
}

/** What another team notices of each scenario. */
export const bystander: Survey = {
  name: 'bystander',
  heads: [
    'scenario',
    'engine',
    'idle reads, p50 / p99 ms',
    'reads',
    'idle writes',
    'writes',
    'failed',
    'idle loop held, CPU ms',
    'loop held',
    'outcome',
  ],
  async *rows({ seconds, only }) {
    const chosen = cases.filter(
      ({ scenario, engine }) =>
        (only.scenario ?? scenario.name) === scenario.name && (only.engine ?? engine) === engine,
    )
    if (chosen.length === 0) {
      const all = cases.map(({ scenario, engine }) => `${scenario.name} on ${engine}`)
      throw new Error(`No scenario fits --scenario and --engine. Choose from: ${all.join(', ')}.`)
    }
    const postgres = chosen.some(({ engine }) => engine === 'postgres') ? await startPostgres() : undefined
    const folder = await mkdtemp(join(tmpdir(), 'firesteel-bench-'))
    try {
      const launcher = (args: string[]) => pinned(['--import', PROBE, ...args])
      const play = await prepareRuns({ folder, postgres: postgres?.url, isFull: true, launcher })
      for (const { scenario, engine } of chosen) {
        const { outcome, cells } = await play(scenario, engine, (server, run) =>
          measure(server, run, seconds),
        )
        yield [
          `${scenario.title} (\`${scenario.name}\`)`,
          engine,
          ...cells,
          verdict(outcome, scenario.expected),
        ]
      }
    } finally {
      await postgres?.stop()
      await rm(folder, { recursive: true, force: true })
    }
  },
}
