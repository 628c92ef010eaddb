import { migrate, migrationStatus, rollback } from '@firesteel/db'
import type { Input } from '../command-line/command.ts'
import { wholeNumber } from '../command-line/read-input.ts'
import { table } from '../command-line/table.ts'
import { withDatabase } from './app-database.ts'

export function migrateCommand(input: Input): Promise<void> {
  return withDatabase(input, async ({ db, location, migrations }) => {
    for (const name of await migrate(db, migrations)) console.log(`Applied ${name}`)
    console.log(`${location} is up to date.`)
  })
}

export function rollbackCommand(input: Input): Promise<void> {
  const steps = wholeNumber('--steps', input.values.steps ?? '1', 1, 10_000)
  return withDatabase(input, async ({ db, location, migrations }) => {
    // One at a time, so that those undone before a failure are reported.
    for (let step = 0; step < steps; step++) {
      const [name] = await rollback(db, migrations)
      if (!name) return console.log(`${location} has no migration left to roll back.`)
      console.log(`Rolled back ${name} in ${location}`)
    }
  })
}

export function statusCommand(input: Input): Promise<void> {
  return withDatabase(input, async ({ db, location, migrations }) => {
    const statuses = await migrationStatus(db, migrations)
    if (input.switches.has('json')) return console.log(JSON.stringify(statuses, null, 2))
    const rows = statuses.map(({ name, state, appliedAt }) => [name, state, appliedAt?.toISOString() ?? ''])
    console.log(`${location}\n\n${table([['MIGRATION', 'STATE', 'APPLIED'], ...rows])}`)
    if (statuses.some(({ state }) => state === 'unknown')) {
      console.log(
        '\nAn unknown migration is in the database and not in this code, so the app will not start.',
      )
    }
  })
}
