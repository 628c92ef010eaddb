import type { Wire } from '../wiring/index.ts'

/** What a generator would add to an app. Making one touches no file. */
export interface Plan {
  /** The new files' text, by path from the top of the app. */
  readonly files: Readonly<Record<string, string>>
  /** Files that features share. Each is written only if the app lacks it. */
  readonly shared?: Readonly<Record<string, string>>
  /** Files that were generated before: what they were then, and what they would be now. */
  readonly changes?: Readonly<Record<string, { base: string; wanted: string }>>
  readonly wires: Wire[]
  /** Development packages that the new code needs, with their versions. Those that the app lacks are installed. */
  readonly packages?: Readonly<Record<string, string>>
  /** What to tell the user when it is done. */
  readonly next: string
}

/** The files that are in both, and differ. */
export function changesBetween(
  before: Readonly<Record<string, string>>,
  after: Readonly<Record<string, string>>,
): NonNullable<Plan['changes']> {
  const changes = Object.entries(after).map(
    ([path, wanted]) => [path, { base: before[path] ?? wanted, wanted }] as const,
  )
  return Object.fromEntries(changes.filter(([, { base, wanted }]) => base !== wanted))
}
