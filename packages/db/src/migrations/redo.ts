import { type AnyDatabase, internal } from '../engine.ts'
import { closeGaps } from '../live/live-tables.ts'
import { rowsOf } from './catalog.ts'
import { isEdited, readDrafts, saveDraft } from './drafts.ts'
import { exclusively } from './history.ts'
import type { Migration } from './migration.ts'
import { dropParts } from './schema-parts.ts'
import { appliedNames, noWayBack, runStep, withFramework } from './steps.ts'

/** The app's own, in the order in which they were applied. */
async function appliedOf(db: AnyDatabase, migrations: readonly Migration[]): Promise<Migration[]> {
  const names = await appliedNames(internal(db), withFramework(migrations))
  return names.flatMap((name) => migrations.find((migration) => migration.name === name) ?? [])
}

/** Warns of migrations that have changed since they were applied, and starts to watch any that a build applied. */
export async function tellOfEdits(db: AnyDatabase, migrations: readonly Migration[]): Promise<void> {
  const [applied, drafts] = [await appliedOf(db, migrations), await readDrafts(db)]
  for (const migration of applied) {
    if (!drafts.has(migration.name)) await exclusively(db, (trx) => saveDraft(trx, migration, []))
  }
  const first = applied.findIndex((migration) => isEdited(migration, drafts))
  if (first < 0) return
  const [name, ...later] = applied.slice(first).map(({ name }) => `"${name}"`)
  const others = later.length > 0 ? `, with those after it (${later.join(', ')})` : ''
  console.warn(
    `\nThe migration ${name} was edited after it was applied, so the database lacks the edit.
To undo it and apply it again${others}, run:

  npm run firesteel -- db redo

That deletes the data in the tables and columns that are made again. If the edit changes nothing, add --keep.
If the migration is deployed, take the edit back and write a new one.\n`,
  )
}

/** An edited `down` undoes the new `up`, which never ran. So what the old one made is dropped as well. */
async function undo(trx: AnyDatabase, migration: Migration, made: readonly string[]): Promise<void> {
  if (made.length === 0) {
    if (!migration.down) throw noWayBack(migration)
    await runStep(trx, migration, 'down')
    return
  }
  const down: Migration['down'] = async (db) => {
    await rowsOf(db, 'savepoint firesteel_undo')
    try {
      await migration.down?.(db)
    } catch {
      await rowsOf(db, 'rollback to firesteel_undo')
    }
    await dropParts(db, made)
  }
  await runStep(trx, { name: migration.name, up: migration.up, down }, 'down')
}

/**
 * For development: undoes a migration and all that were applied after it, then applies them again, in one
 * transaction. Without `from`, that is the first that was edited, or else the last. With `keep`, it only
 * accepts the edits as they are. Returns the names.
 */
export async function redo(
  db: AnyDatabase,
  migrations: readonly Migration[],
  { from, keep }: { from?: string; keep?: boolean } = {},
): Promise<string[]> {
  const names = await exclusively(db, async (trx) => {
    const [applied, drafts] = [await appliedOf(trx, migrations), await readDrafts(trx)]
    const madeBy = ({ name }: Migration): string[] => drafts.get(name)?.made ?? []
    const chosen = applied.filter((each) =>
      from === undefined ? isEdited(each, drafts) : each.name === from,
    )
    if (from !== undefined && chosen.length === 0) {
      throw new Error(`No migration named "${from}" is applied. List them with "firesteel db status".`)
    }
    if (keep) {
      for (const migration of chosen) await saveDraft(trx, migration, madeBy(migration))
      return chosen.map(({ name }) => name)
    }
    const again = applied.slice(chosen[0] ? applied.indexOf(chosen[0]) : -1)
    for (const migration of again.toReversed()) await undo(trx, migration, madeBy(migration))
    for (const migration of again) await runStep(trx, migration, 'up')
    return again.map(({ name }) => name)
  })
  if (names.length > 0) await closeGaps(db)
  return names
}
