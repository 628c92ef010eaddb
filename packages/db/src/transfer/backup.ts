import { randomUUID } from 'node:crypto'
import { existsSync } from 'node:fs'
import { mkdir, rename, rm, writeFile } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'
import { syncDirectory, syncPath } from 'firesteel/internal'
import { type AnyDatabase, engineOf } from '../engine.ts'
import { explain } from '../faults.ts'
import type { SqliteEngine } from '../sqlite/engine.ts'

/** Writes a SQLite database, as it is at one moment, to a new file. The app may go on writing meanwhile. */
export async function backupDatabase(db: AnyDatabase, file: string): Promise<void> {
  const engine = engineOf(db)
  if (engine.name !== 'sqlite') {
    throw new Error(
      'Only SQLite is backed up this way. For PostgreSQL run: pg_dump --format=custom --file=app.dump <DATABASE_URL>',
    )
  }
  const target = resolve(file)
  if (existsSync(target))
    throw new Error(`${target} already exists, and a backup never overwrites. Name a new file.`)
  await mkdir(dirname(target), { recursive: true })
  const partial = `${target}.${randomUUID()}.partial`
  const snapshot = (engine as SqliteEngine).openHandle()
  try {
    await writeFile(partial, '', { mode: 0o600 })
    await snapshot.backup(partial)
    await syncPath(partial, 'r+')
    await rename(partial, target)
    await syncDirectory(dirname(target))
  } catch (cause) {
    await rm(partial, { force: true })
    throw new Error(`Cannot write the backup ${target}: ${explain(cause)}`, { cause })
  } finally {
    snapshot.close()
  }
}
