import { addJobCronAndKey, addJobTrace, createJobs } from '../jobs/table.ts'
import { createChangeLog } from '../live/live-tables.ts'
import { createRooms } from '../rooms/table.ts'
import { indexShortRuns } from '../search/search-index.ts'
import type { Migration } from './migration.ts'

export const frameworkPrefix = 'firesteel:'

/** The framework's own tables. Add to the end, and never edit one that has been released. */
export const frameworkMigrations: readonly Migration[] = [
  createJobs,
  createRooms,
  addJobCronAndKey,
  createChangeLog,
  addJobTrace,
  indexShortRuns,
]
