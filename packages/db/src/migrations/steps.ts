import { currentHost } from 'firesteel/internal'
import { type AnyDatabase, engineOf, internal, queryCount } from '../engine.ts'
import { explain } from '../faults.ts'
import { reopenGaps } from '../live/live-tables.ts'
import { beginDraft, forgetDraft } from './drafts.ts'
import { frameworkMigrations, frameworkPrefix } from './framework.ts'
import { checkForeignKeys, type History, type HistoryTables, readHistory, record } from './history.ts'
import type { Migration, MigrationDatabase } from './migration.ts'

export const isOwn = (name: string): boolean => name.startsWith(frameworkPrefix)

export function withFramework(migrations: readonly Migration[]): Migration[] {
  const seen = new Set<string>()
  for (const [index, migration] of migrations.entries()) {
    const name = migration?.name
    if (typeof name !== 'string' || name === '' || typeof migration.up !== 'function') {
      throw new Error(
        `Entry ${index + 1} of the migrations is not a migration. Each needs a name and an up function.`,
      )
    }
    if (seen.has(name)) throw new Error(`Two migrations are named "${name}". Rename the newer one.`)
    if (isOwn(name)) throw new Error(`The migration "${name}" has a name kept for the framework. Rename it.`)
    seen.add(name)
  }
  return [...frameworkMigrations, ...migrations]
}

/** The applied names in order, provided that the code knows them all. */
export async function appliedNames(db: History, known: readonly Migration[]): Promise<string[]> {
  const applied = (await readHistory(db)).map(({ name }) => name)
  const unknown = applied.filter((name) => !known.some((migration) => migration.name === name))
  if (unknown.length === 0) return applied
  throw new Error(
    `The database ${engineOf(db).location} is newer than this code: it has migrations that the code lacks (${unknown.join(', ')}). Run the newer code, or use that code to roll them back with "firesteel db rollback".`,
  )
}

/** False if the migration is left pending. */
export async function runStep(trx: AnyDatabase, migration: Migration, step: 'up' | 'down'): Promise<boolean> {
  const history = internal<HistoryTables>(trx)
  const { name } = migration
  try {
    await reopenGaps(trx)
    const saveDraft = step === 'up' && currentHost() && !isOwn(name) && (await beginDraft(trx, migration))
    const before = await queryCount(trx)
    await migration[step]?.((isOwn(name) ? history : trx) as unknown as MigrationDatabase)
    // The dev server sees a new migration while it is still empty. Once recorded, what is then written would never run.
    if (step === 'up' && currentHost()?.reloads && (await queryCount(trx)) === before) return false
    await checkForeignKeys(history)
    await (saveDraft ? saveDraft() : forgetDraft(trx, migration))
    if (step === 'up') await record(history, name)
    else await history.deleteFrom('firesteel_migrations').where('name', '=', name).execute()
    return true
  } catch (cause) {
    const what = step === 'up' ? 'The migration' : 'Rolling back the migration'
    throw new Error(`${what} "${name}" failed and changed nothing: ${explain(cause)}`, { cause })
  }
}

export function noWayBack({ name }: Migration): Error {
  return new Error(`The migration "${name}" cannot be rolled back, as it has no down function. Add one.`)
}
