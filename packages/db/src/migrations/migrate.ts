import { currentHost } from 'firesteel/internal'
import { type AnyDatabase, internal } from '../engine.ts'
import { wholeNumber } from '../faults.ts'
import { countQueue } from '../jobs/measure-queue.ts'
import { indexJobsByName } from '../jobs/name-index.ts'
import { closeGaps } from '../live/live-tables.ts'
import { exclusively, readHistory } from './history.ts'
import type { Migration, MigrationStatus } from './migration.ts'
import { tellOfEdits } from './redo.ts'
import { appliedNames, isOwn, noWayBack, runStep, withFramework } from './steps.ts'

/**
 * Applies, in array order, each migration that is not applied yet, after those of the framework's own
 * tables. Returns the names it applied. Any number of instances may call it at once.
 */
export async function migrate(db: AnyDatabase, migrations: readonly Migration[]): Promise<string[]> {
  const known = withFramework(migrations)
  const before = await appliedNames(internal(db), known)
  // Before the rest are applied, since one of them may fail for want of the edit.
  if (currentHost()) await tellOfEdits(db, migrations)
  const done: string[] = []
  try {
    for (const migration of known.filter(({ name }) => !before.includes(name))) {
      await exclusively(db, async (trx) => {
        if ((await appliedNames(internal(trx), known)).includes(migration.name)) return
        if ((await runStep(trx, migration, 'up')) && !isOwn(migration.name)) done.push(migration.name)
      })
    }
  } finally {
    // After a failure too, since other instances may be running.
    await closeGaps(db)
  }
  await indexJobsByName(db)
  countQueue(db)
  return done
}

/** Undoes the migration that was applied last, or the last `steps`. Returns the names it undid. */
export async function rollback(
  db: AnyDatabase,
  migrations: readonly Migration[],
  options: { steps?: number } = {},
): Promise<string[]> {
  const known = withFramework(migrations)
  const steps = wholeNumber('steps', options.steps ?? 1)
  const undone: string[] = []
  try {
    while (undone.length < steps) {
      const name = await exclusively(db, async (trx) => {
        const last = (await appliedNames(internal(trx), known)).findLast((name) => !isOwn(name))
        const migration = known.find(({ name }) => name === last)
        if (!migration) return undefined
        if (!migration.down) throw noWayBack(migration)
        await runStep(trx, migration, 'down')
        return last
      })
      if (name === undefined) break
      undone.push(name)
    }
  } finally {
    if (undone.length > 0) await closeGaps(db)
  }
  return undone
}

/** The app's migrations in array order, then any that only the database knows. Changes nothing. */
export async function migrationStatus(
  db: AnyDatabase,
  migrations: readonly Migration[],
): Promise<MigrationStatus[]> {
  const known = new Set(withFramework(migrations).map(({ name }) => name))
  const applied = new Map((await readHistory(internal(db))).map((row) => [row.name, row.applied_at]))
  const names = [
    ...migrations.map(({ name }) => name),
    ...[...applied.keys()].filter((name) => !known.has(name)),
  ]
  return names.map((name) => ({
    name,
    state: !known.has(name) ? 'unknown' : applied.has(name) ? 'applied' : 'pending',
    appliedAt: applied.get(name) ?? null,
  }))
}
