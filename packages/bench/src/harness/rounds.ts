import type { Comparison, Contender, RunOptions, Sample } from './benchmark.ts'

export type Samples = Record<string, Sample[]>

/** Warms each contender up, then has them take turns, so that a slow spell of the machine falls on all of them. */
export async function runRounds(comparison: Comparison, { rounds, seconds }: RunOptions): Promise<Samples> {
  const running: { name: string; contender: Contender; samples: Sample[] }[] = []
  try {
    for (const [name, start] of Object.entries(comparison.contenders)) {
      const contender = await start()
      running.push({ name, contender, samples: [] })
      await contender.round(2 * seconds)
    }
    for (let round = 0; round < rounds; round++) {
      for (const { contender, samples } of round % 2 === 0 ? running : running.toReversed()) {
        samples.push(await contender.round(seconds))
      }
    }
    return Object.fromEntries(running.map(({ name, samples }) => [name, samples]))
  } finally {
    for (const { contender } of running) await contender.stop()
  }
}
