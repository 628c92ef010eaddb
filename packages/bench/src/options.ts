import { parseArgs } from 'node:util'
import type { Benchmark, RunOptions } from './harness/benchmark.ts'

export interface Request extends RunOptions {
  chosen: Benchmark[]
  write: boolean
}

function count(flag: string, text: string, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text)
  throw new Error(`--${flag} takes a whole number from 1 to ${most}.`)
}

export function readOptions(args: string[], all: Benchmark[]): Request {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      rounds: { type: 'string', default: '5' },
      seconds: { type: 'string', default: '2' },
      soak: { type: 'string', default: '300' },
      scenario: { type: 'string' },
      engine: { type: 'string' },
      write: { type: 'boolean', default: false },
    },
  })
  const chosen = positionals.map((name) => {
    const found = all.find((benchmark) => benchmark.name === name)
    if (found) return found
    throw new Error(
      `There is no benchmark "${name}". Choose from: ${all.map((each) => each.name).join(', ')}.`,
    )
  })
  const rounds = count('rounds', values.rounds, 100)
  const { scenario, engine } = values
  if (values.write && (chosen.length > 0 || scenario || engine || rounds < 5)) {
    throw new Error(
      '--write replaces every figure in the manual, so it needs all benchmarks and 5 rounds or more.',
    )
  }
  return {
    chosen: chosen.length > 0 ? chosen : all,
    rounds,
    seconds: count('seconds', values.seconds, 60),
    soakSeconds: count('soak', values.soak, 3600),
    only: { scenario, engine },
    write: values.write,
  }
}
