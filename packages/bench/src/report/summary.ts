import type { Comparison, Reading, Sample } from '../harness/benchmark.ts'
import type { Samples } from '../harness/rounds.ts'
import { median } from '../harness/statistics.ts'

/** The first contender's rate over this one's, taken round by round. */
export interface Ratio {
  median: number
  least: number
  most: number
  target: number | undefined
}

/** The medians of one contender. */
export interface Standing extends Sample {
  contender: string
  ratio: Ratio | undefined
}

export interface Summary extends Pick<Comparison, 'title' | 'unit' | 'by'> {
  standings: Standing[]
}

export interface Results {
  summaries: Summary[]
  readings: Reading[]
  /** Those of the surveys, in Markdown. */
  tables: string[]
}

function medianOf(samples: Sample[], field: keyof Sample): number | undefined {
  const values = samples.flatMap((sample) => sample[field] ?? [])
  return values.length > 0 ? median(values) : undefined
}

export function summarise({ title, unit, by, targets }: Comparison, samples: Samples): Summary {
  const [ours = []] = Object.values(samples)
  const standings = Object.entries(samples).map(([contender, theirs]) => {
    const ratios = theirs.map((sample, round) => Number(ours[round]?.[by]) / Number(sample[by]))
    const ratio = {
      median: median(ratios),
      least: Math.min(...ratios),
      most: Math.max(...ratios),
      target: targets?.[contender],
    }
    return {
      contender,
      ratio: theirs === ours ? undefined : ratio,
      perSecond: Number(medianOf(theirs, 'perSecond')),
      perCpuSecond: medianOf(theirs, 'perCpuSecond'),
      p99: medianOf(theirs, 'p99'),
      peakMemory: theirs.at(-1)?.peakMemory,
    }
  })
  return { title, unit, by, standings }
}

export const isMissed = ({ median, target }: Ratio): boolean => target !== undefined && median < target
