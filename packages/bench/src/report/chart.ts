import { isMissed, type Ratio, type Summary } from './summary.ts'
import { times } from './tables.ts'

const WIDTH = 960
const ROW = 22
const TOP = 70
const EVEN = 530
/** Pixels for each doubling. */
const OCTAVE = 48

const xOf = (ratio: number): number => Math.round(EVEN + OCTAVE * Math.log2(ratio))

const isLoss = ({ target, median }: Ratio): boolean => !target && median < 1

function text(x: number, y: number, anchor: 'start' | 'middle' | 'end', words: string): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${words.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</text>`
}

function bar(label: string, ratio: Ratio, y: number): string {
  const end = xOf(ratio.median)
  const target = xOf(ratio.target ?? 1)
  return [
    text(EVEN - OCTAVE - 10, y + 12, 'end', label),
    `<rect x="${Math.min(EVEN, end)}" y="${y}" width="${Math.abs(end - EVEN)}" height="16" fill="${isMissed(ratio) || isLoss(ratio) ? '#f0a35e' : '#6aaed6'}"/>`,
    `<path d="M${xOf(ratio.least)} ${y + 8}H${xOf(ratio.most)}" stroke="#555"/>`,
    ratio.target ? `<path d="M${target} ${y - 1}v18" stroke="#000" stroke-width="2"/>` : '',
    text(
      Math.max(EVEN, target, xOf(ratio.most)) + 8,
      y + 12,
      'start',
      `${times(ratio.median)}${isMissed(ratio) ? ' missed' : ''}`,
    ),
  ].join('')
}

/** One bar for each target that is set against a peer, and for any other loss, on a logarithmic scale. */
export function chart(summaries: Summary[]): string {
  const bars = summaries
    .filter(({ standings }) => standings[0]?.contender === 'Firesteel')
    .flatMap(({ title, standings }) =>
      standings.flatMap(({ contender, ratio }) =>
        ratio && (ratio.target || isLoss(ratio)) ? [{ label: `${title} / ${contender}`, ratio }] : [],
      ),
    )
  const height = TOP + bars.length * ROW + 12
  const grid = [0.5, 1, 2, 4, 8, 16, 32, 64, 128].map(
    (ratio) =>
      `<path d="M${xOf(ratio)} ${TOP - 8}V${height - 8}" stroke="${ratio === 1 ? '#888' : '#e4e4e4'}"/>${text(xOf(ratio), TOP - 14, 'middle', `${ratio}×`)}`,
  )
  const title = 'Firesteel’s rate over each peer’s. Bar: median. Line: range of the rounds. Tick: target.'
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<title>${title}</title><rect width="100%" height="100%" fill="#fff"/>`,
    text(WIDTH / 2, 26, 'middle', title),
    ...grid,
    ...bars.map(({ label, ratio }, index) => bar(label, ratio, TOP + index * ROW)),
    '</svg>\n',
  ].join('\n')
}
