import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { expect, onTestFinished, test } from 'vitest'
import { summarise } from './report/summary.ts'
import { comparisonTable } from './report/tables.ts'

const cwd = fileURLToPath(new URL('../../..', import.meta.url))
const hasWrk = await promisify(execFile)('sh', ['-c', 'command -v wrk taskset']).then(Boolean, () => false)
const needsWrk = 'wrk is not installed. On Debian: apt-get install wrk'

// No figure is judged here: only that the benchmarks still build and run, and that their checks can fail.
test('the benchmarks run, and give a ratio for each peer', async ({ skip }) => {
  skip(!hasWrk, needsWrk)
  const args = ['scripts/bench.js', 'crowded-post', 'echo', '--rounds', '1', '--seconds', '1']
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd })
  for (const peer of ['Fastify', 'ws']) expect(stdout).toMatch(new RegExp(`\\| ${peer} \\| \\*\\*\\d`))
})

test('a wrong reply fails a round', async ({ skip }) => {
  skip(!hasWrk, needsWrk)
  const { wrk } = await import('./harness/wrk.ts')
  const server = createServer((_request, response) => response.end('this')).listen(0, '127.0.0.1')
  onTestFinished(() => void server.close())
  await once(server, 'listening')
  const load = (status, contains) =>
    wrk(`http://127.0.0.1:${server.address().port}`, { path: '/', status, contains }, 1)
  expect((await load(200, 'this')).count).toBeGreaterThan(0)
  await expect(load(200, 'that')).rejects.toThrow('wrong replies')
  await expect(load(201, 'this')).rejects.toThrow('wrong replies')
})

test('a ratio is taken round by round, and a missed target is marked', () => {
  const rates = (...values) => values.map((perSecond) => ({ perSecond }))
  const comparison = { title: 'Work', unit: 'things', by: 'perSecond', targets: { Peer: 2.5 } }
  const summary = summarise(comparison, { Ours: rates(10, 40, 30), Peer: rates(10, 20, 10) })
  expect(comparisonTable([summary])).toContain('| Peer | **2.00** (1.00–3.00) | 2.5 **missed** |')
})
