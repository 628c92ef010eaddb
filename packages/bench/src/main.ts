import { appBenchmarks } from './app/benchmarks.ts'
import { bystander } from './bystander/benchmark.ts'
import { databaseBenchmarks } from './database/benchmarks.ts'
import { claimCores } from './harness/cores.ts'
import { runRounds } from './harness/rounds.ts'
import { httpBenchmarks } from './http/benchmarks.ts'
import { liveBenchmarks } from './live/benchmarks.ts'
import { readOptions } from './options.ts'
import { writePage } from './report/page.ts'
import { type Results, summarise } from './report/summary.ts'
import { comparisonTable, readingTable, row, table } from './report/tables.ts'
import { socketBenchmarks } from './sockets/benchmarks.ts'
import { startupBenchmarks } from './startup/benchmarks.ts'
import { typeCheckBenchmarks } from './type-check/benchmarks.ts'
import { uploadBenchmarks } from './uploads/benchmarks.ts'

const all = [
  ...httpBenchmarks,
  ...databaseBenchmarks,
  ...socketBenchmarks,
  ...liveBenchmarks,
  ...uploadBenchmarks,
  ...startupBenchmarks,
  ...typeCheckBenchmarks,
  ...appBenchmarks,
  bystander,
]

try {
  const options = readOptions(process.argv.slice(2), all)
  claimCores()
  const results: Results = { summaries: [], readings: [], tables: [] }
  for (const benchmark of options.chosen) {
    console.log(`\n${benchmark.name}`)
    if ('read' in benchmark) {
      const readings = await benchmark.read(options)
      results.readings.push(...readings)
      console.log(readingTable(readings))
    } else if ('rows' in benchmark) {
      const rows: string[][] = []
      console.log(table(benchmark.heads, []))
      for await (const cells of benchmark.rows(options)) {
        rows.push(cells)
        console.log(row(cells))
      }
      results.tables.push(table(benchmark.heads, rows))
    } else {
      const summary = summarise(benchmark, await runRounds(benchmark, options))
      results.summaries.push(summary)
      console.log(comparisonTable([summary]))
    }
  }
  if (options.write) writePage(results, options)
} catch (error) {
  console.error(error instanceof Error ? error.message : error)
  process.exit(1)
}
