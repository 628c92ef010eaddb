import type { Wire } from '../wiring/index.ts'

/** What a generator would add to an app. Making one touches no file. */
export interface Plan {
  /** The new files' text, by path from the top of the app. */
  readonly files: Readonly<Record<string, string>>
  readonly wires: Wire[]
  /** What to tell the user when it is done. */
  readonly next: string
}
