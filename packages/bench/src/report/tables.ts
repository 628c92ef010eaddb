import type { Reading } from '../harness/benchmark.ts'
import { isMissed, type Ratio, type Summary } from './summary.ts'

const threeDigits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 })

export const figure = (value: number | undefined): string =>
  value === undefined ? '' : threeDigits.format(value)

export const times = (ratio: number): string => ratio.toFixed(ratio < 10 ? 2 : 1)

export const row = (cells: string[]): string => `| ${cells.join(' | ')} |`

export function table(heads: string[], rows: string[][]): string {
  return [row(heads), `|${'---|'.repeat(heads.length)}`, ...rows.map(row)].join('\n')
}

function ratioCells(ratio: Ratio | undefined): string[] {
  if (!ratio) return ['', '']
  const target = ratio.target === undefined ? '' : `${ratio.target}${isMissed(ratio) ? ' **missed**' : ''}`
  return [`**${times(ratio.median)}** (${times(ratio.least)}–${times(ratio.most)})`, target]
}

export function comparisonTable(summaries: Summary[]): string {
  const heads = ['work', 'by', 'ratio (range)', 'target', 'a CPU second', 'a second', 'p99 ms', 'peak MB']
  const rows = summaries.flatMap(({ title, unit, by, standings }) =>
    standings.map(({ contender, ratio, perCpuSecond, perSecond, p99, peakMemory }) => [
      ratio ? '' : `${title} (${unit}${by === 'perSecond' ? ', by wall time' : ''})`,
      contender,
      ...ratioCells(ratio),
      ...[perCpuSecond, perSecond, p99, peakMemory && peakMemory / 1e6].map(figure),
    ]),
  )
  return table(heads, rows)
}

export function readingTable(readings: Reading[]): string {
  const rows = readings.map(({ what, value, unit, limit }) => [
    what,
    `${figure(value)} ${unit}`.trim(),
    limit === undefined ? '' : `${limit} ${unit}${value > limit ? ' **missed**' : ''}`,
  ])
  return table(['measure', 'result', 'at most'], rows)
}
