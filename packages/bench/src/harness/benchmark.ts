/** One round of one contender. */
export interface Sample {
  /** Units of work per second of wall time. */
  perSecond: number
  /** Units of work per second of the server's CPU time, in all its threads. */
  perCpuSecond?: number
  /** Milliseconds. */
  p99?: number
  /** Bytes resident. */
  peakMemory?: number
}

export interface Contender {
  /** Runs for about `seconds`, and throws if any reply is wrong. */
  round(seconds: number): Promise<Sample>
  stop(): Promise<void>
}

/** The same work, given to each contender in turn. The first is the one that the others are compared with. */
export interface Comparison {
  name: string
  title: string
  /** What is counted, such as `requests`. */
  unit: string
  /** Wall time is for work that waits on the disk, or where the wait is the point. */
  by: 'perCpuSecond' | 'perSecond'
  contenders: Record<string, () => Promise<Contender>>
  /** The least ratio that we aim for, by peer. */
  targets?: Record<string, number>
}

export interface Reading {
  what: string
  value: number
  unit: string
  /** The most that we aim for. */
  limit?: number
}

/** A measure of size rather than speed. */
export interface Gauge {
  name: string
  read(options: RunOptions): Promise<Reading[]>
}

/** A table of its own, which comes row by row. */
export interface Survey {
  name: string
  heads: string[]
  rows(options: RunOptions): AsyncIterable<string[]>
}

export type Benchmark = Comparison | Gauge | Survey

export interface RunOptions {
  rounds: number
  seconds: number
  soakSeconds: number
  /** Narrows the bystander's benchmark. */
  only: { scenario?: string; engine?: string }
}
