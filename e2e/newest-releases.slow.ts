import { cpSync, readFileSync, rmSync } from 'node:fs'
import { basename, join } from 'node:path'
import { expect, test } from 'vitest'
import { skipping } from '../packages/core/test/programs.ts'
import { checkout, linkModules, linkTree, scratch } from './support/folders.ts'
import { run } from './support/processes.ts'
import { firstOnPath, fromRegistry } from './support/tools.ts'

// The checkout has what Node.js 20 can run. Most apps have these instead.
const { NODE_26_BIN, POSTGRES_18_BIN } = process.env
const advice =
  'Set NODE_26_BIN to the folder that holds its node command, and POSTGRES_18_BIN to that of its initdb.'
const isReady =
  (NODE_26_BIN && POSTGRES_18_BIN) || skipping('the tests on Node.js 26 and PostgreSQL 18', advice)

/** A copy of the checkout that has other releases of some packages. */
async function checkoutWith(releases: Record<string, string>): Promise<string> {
  const copy = scratch()
  cpSync(checkout, copy, {
    recursive: true,
    filter: (path) => !['node_modules', '.git'].includes(basename(path)),
  })
  linkModules(copy)
  const specs = Object.entries(releases).map(([name, version]) => `${name}@${version}`)
  const installed = await fromRegistry(...specs, '--ignore-scripts')
  for (const name of Object.keys(releases)) {
    rmSync(join(copy, 'node_modules', name), { recursive: true })
    linkTree(join(installed, name), join(copy, 'node_modules', name))
  }
  return copy
}

/** Runs unit tests on Node.js 26, of which none may fail or be skipped, and gives their files. */
async function testOn26(cwd: string, filters: string[], settings = {}): Promise<string[]> {
  const env = { ...firstOnPath(NODE_26_BIN), OUTER_WORKERS: '8', NODE_COMPILE_CACHE: scratch(), ...settings }
  expect(await run('node', ['--version'], { cwd, env })).toMatch(/^v26\./)
  const reports = ['--reporter=default', '--reporter=json', '--outputFile=report.json']
  await run('node', ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=2', ...reports, ...filters], {
    cwd,
    env,
  })
  const { numPassedTests, numTotalTests, testResults } = JSON.parse(
    readFileSync(join(cwd, 'report.json'), 'utf8'),
  )
  expect(numPassedTests).toBe(numTotalTests)
  return testResults.map(({ name }) => basename(name))
}

test.runIf(isReady)(
  'core and db pass their tests on Node.js 26, with Kysely 0.29, better-sqlite3 13 and PostgreSQL 18',
  async () => {
    expect(await run(join(POSTGRES_18_BIN, 'postgres'), ['--version'], { cwd: checkout })).toMatch(/ 18\./)
    const copy = await checkoutWith({ kysely: '0.29', 'better-sqlite3': '13' })
    const settings = { POSTGRES_BIN: POSTGRES_18_BIN, NEWEST_RELEASES: 'true' }
    expect(await testOn26(copy, ['packages/core/', 'packages/db/'], settings)).toEqual(
      expect.arrayContaining(['server.test.ts', 'same-answers.test.ts', 'aborting.newest.ts']),
    )
  },
)

// `npm test` has all of db's tests on this Kysely. These are the ones that work through its compiler and executor.
test.runIf(isReady)(
  'db works there with Kysely 0.28 too, as in an app that was made on Node.js 20',
  async () => {
    const parts = [
      'kysely-internals',
      'same-',
      'sql/',
      'streaming',
      'transaction-per-request',
      'live/tracking',
    ]
    const filters = parts.map((part) => `packages/db/src/${part}`)
    expect(await testOn26(await checkoutWith({ 'better-sqlite3': '13' }), filters)).toContain(
      'same-answers.test.ts',
    )
  },
)
