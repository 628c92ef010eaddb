export function percentile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b)
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))] ?? Number.NaN
}

export function median(values: readonly number[]): number {
  const negated = values.map((value) => -value)
  return (percentile(values, 0.5) - percentile(negated, 0.5)) / 2
}
