import { readParameters } from './parameters.ts'
import type { Reader, Scanner } from './scanner.ts'
import { refuse } from './syntax.ts'

/** A choice with its weight, from 0 (refused) to 1 (RFC 9110 §12.4.2). */
export interface Weighted<T> {
  value: T
  quality: number
}

// Wider than the RFC, since Java's HTTP client sends `q=.2`.
const QUALITY = /^(?:[01](?:\.\d*)?|\.\d+)$/

export function parseQuality(text: string | undefined): number | undefined {
  if (text === undefined) return 1
  const quality = QUALITY.test(text) ? Number(text) : Number.NaN
  return quality <= 1 ? roundQuality(quality) : undefined
}

/** Three decimals, without turning a faint wish into a refusal. */
function roundQuality(quality: number): number {
  return quality === 0 ? 0 : Math.max(Math.round(quality * 1000), 1) / 1000
}

export function formatQuality(quality: number): string {
  if (!(quality >= 0 && quality <= 1)) refuse('A quality', quality, 'Use a number from 0 to 1')
  return quality === 1 ? '' : `;q=${roundQuality(quality)}`
}

export function readWeighted<T>(scanner: Scanner, read: Reader<T>): Weighted<T> | undefined {
  const value = read(scanner)
  const parameters = readParameters(scanner)
  const quality = parameters && parseQuality(parameters.q)
  return value === undefined || quality === undefined ? undefined : { value, quality }
}
