import { engines } from '../scenario.ts'
import { escapedText, manyTags } from './paging.ts'
import { repeats, scans } from './searching.ts'
import { lockedRow, silentMail } from './waiting.ts'
import { longIssues, strangers, syncing } from './watching.ts'
import { commonLabels, fullDisk, russianComments } from './writing.ts'

export const scenarios = [
  longIssues,
  escapedText,
  manyTags,
  syncing,
  scans,
  repeats,
  russianComments,
  commonLabels,
  fullDisk,
  silentMail,
  lockedRow,
  strangers,
]

/** Each scenario, on each engine that it applies to. */
export const cases = scenarios.flatMap((scenario) =>
  (scenario.only ? [scenario.only] : engines).map((engine) => ({ scenario, engine })),
)
