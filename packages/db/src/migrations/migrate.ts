import { currentHost } from 'firesteel/internal'
import { type AnyDatabase, engineOf, internal, queryCount } from '../engine.ts'
import { explain, wholeNumber } from '../faults.ts'
import { frameworkMigrations, frameworkPrefix } from './framework.ts'
import {
  checkForeignKeys,
  exclusively,
  type History,
  type HistoryTables,
  readHistory,
  record,
} from './history.ts'
import type { Migration, MigrationDatabase, MigrationStatus } from './migration.ts'

const isOwn = (name: string): boolean => name.startsWith(frameworkPrefix)

function withFramework(migrations: readonly Migration[]): Migration[] {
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
async function appliedNames(db: History, known: readonly Migration[]): Promise<string[]> {
  const applied = (await readHistory(db)).map(({ name }) => name)
  const unknown = applied.filter((name) => !known.some((migration) => migration.name === name))
  if (unknown.length === 0) return applied
  throw new Error(
    `The database ${engineOf(db).location} is newer than this code: it has migrations that the code lacks (${unknown.join(', ')}). Run the newer code, or use that code to roll them back with "firesteel db rollback".`,
  )
}

/** False if the migration is left pending. */
async function runStep(trx: AnyDatabase, migration: Migration, step: 'up' | 'down'): Promise<boolean> {
  const history = internal<HistoryTables>(trx)
  const { name } = migration
  try {
    const before = await queryCount(trx)
    await migration[step]?.((isOwn(name) ? history : trx) as unknown as MigrationDatabase)
    // The dev server sees a new migration while it is still empty. Once recorded, what is then written would never run.
    if (step === 'up' && currentHost()?.reloads && (await queryCount(trx)) === before) return false
    await checkForeignKeys(history)
    if (step === 'up') await record(history, name)
    else await history.deleteFrom('firesteel_migrations').where('name', '=', name).execute()
    return true
  } catch (cause) {
    const what = step === 'up' ? 'The migration' : 'Rolling back the migration'
    throw new Error(`${what} "${name}" failed and changed nothing: ${explain(cause)}`, { cause })
  }
}

/**
 * Applies, in array order, each migration that is not applied yet, after those of the framework's own
 * tables. Returns the names it applied. Any number of instances may call it at once.
 */
export async function migrate(db: AnyDatabase, migrations: readonly Migration[]): Promise<string[]> {
  const known = withFramework(migrations)
  const before = await appliedNames(internal(db), known)
  const done: string[] = []
  for (const migration of known.filter(({ name }) => !before.includes(name))) {
    await exclusively(db, async (trx) => {
      if ((await appliedNames(internal(trx), known)).includes(migration.name)) return
      if ((await runStep(trx, migration, 'up')) && !isOwn(migration.name)) done.push(migration.name)
    })
  }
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
  while (undone.length < steps) {
    const name = await exclusively(db, async (trx) => {
      const last = (await appliedNames(internal(trx), known)).findLast((name) => !isOwn(name))
      const migration = known.find(({ name }) => name === last)
      if (!migration) return undefined
      if (!migration.down) {
        throw new Error(`The migration "${last}" cannot be rolled back, as it has no down function. Add one.`)
      }
      await runStep(trx, migration, 'down')
      return last
    })
    if (name === undefined) break
    undone.push(name)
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
