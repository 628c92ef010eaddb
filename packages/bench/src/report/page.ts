import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { cpus, totalmem } from 'node:os'
import type { RunOptions } from '../harness/benchmark.ts'
import { chart } from './chart.ts'
import type { Results } from './summary.ts'
import { comparisonTable, readingTable } from './tables.ts'

const BENCH = new URL('../../', import.meta.url)
const ROOT = new URL('../../', BENCH)
const PAGE = new URL('docs/performance.md', ROOT)
const PEERS =
  'fastify @fastify/helmet elysia bun hono @hono/node-server express socket.io ws busboy zod kysely better-sqlite3 tsx typescript'

function versionOf(name: string): string {
  const manifest = [BENCH, ROOT]
    .map((home) => new URL(`node_modules/${name}/package.json`, home))
    .find(existsSync)
  return manifest ? `${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}` : name
}

/** Rewrites the Results section of the manual's page, and its chart. */
export function writePage({ summaries, readings, tables }: Results, { rounds, seconds }: RunOptions): void {
  const machine = `${cpus().length} cores of ${cpus()[0]?.model.trim()} with ${Math.round(totalmem() / 2 ** 30)} GiB`
  const section = [
    '## Results',
    `${rounds} rounds of ${seconds} s, on ${machine}, under Linux and Node.js ${process.versions.node}.\nVersions: ${PEERS.split(' ').map(versionOf).join(', ')}.`,
    '![Firesteel’s rate over each peer’s, with the targets](images/benchmarks.svg)',
    comparisonTable(summaries),
    readingTable(readings),
    ...tables,
  ].join('\n\n')
  writeFileSync(
    PAGE,
    readFileSync(PAGE, 'utf8').replace(/^## Results$.*?(?=^## )/ms, () => `${section}\n\n`),
  )
  writeFileSync(new URL('docs/images/benchmarks.svg', ROOT), chart(summaries))
}
