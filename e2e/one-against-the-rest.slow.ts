import { beforeAll, expect, test } from 'vitest'
import { prepareRuns } from '../packages/bench/src/bystander/runs.ts'
import { cases } from '../packages/bench/src/bystander/scenarios/index.ts'
import { postgresServer } from './stores/support/servers.ts'
import { scratch } from './support/folders.ts'

let play: Awaited<ReturnType<typeof prepareRuns>>

beforeAll(async () => {
  play = await prepareRuns({ folder: scratch(), postgres: (await postgresServer()).url, isFull: false })
})

// Nothing is timed here. `npm run bench -- bystander` times the same scenarios, at their full sizes.
for (const { scenario, engine } of cases) {
  test(`on ${engine}, the scenario "${scenario.name}" ends as it should`, async () => {
    expect(await play(scenario, engine, (_server, run) => run())).toEqual(scenario.expected)
  })
}
