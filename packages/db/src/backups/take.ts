import { createReadStream, existsSync } from 'node:fs'
import { mkdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import type Sqlite from 'better-sqlite3'
import type { SavedFile } from 'firesteel'
import { loadSqlite } from '../driver-package.ts'
import { type AnyDatabase, engineOf, internal } from '../engine.ts'
import { explain } from '../faults.ts'
import { readHistory } from '../migrations/history.ts'
import type { SqliteEngine } from '../sqlite/engine.ts'
import { isBusy } from '../sqlite/translate-error.ts'
import { type Archive, type Backup, type Entry, type Head, idAfter, type Manifest } from './archive.ts'
import { HeldFiles } from './held-files.ts'

const DAY = 24 * 3_600_000

export interface Taking {
  archive: Archive
  files: string | undefined
  keep: number
  signal: AbortSignal | undefined
}

/** SQLite's file lock, since that one ends with the process that holds it. It gives a way to let go. */
function lock(path: string): () => void {
  const handle = new (loadSqlite())(path, { timeout: 0 })
  try {
    handle.exec('pragma journal_mode = memory; begin exclusive')
    return () => handle.close()
  } catch (error) {
    handle.close()
    throw isBusy(error) ? new Error('Another backup of this app is under way. Wait for it to end.') : error
  }
}

/** The uploads that the last backup stored, and that are still there. Each backup reads a sixteenth of them again. */
async function storedAlready(archive: Archive, last: Manifest | undefined): Promise<Map<string, Entry>> {
  const sizes = new Map<string, number>()
  for await (const { key, size } of archive.contents.list()) sizes.set(key, size)
  const turn = ((last?.head?.number ?? 0) % 16).toString(16)
  const stored = new Map<string, Entry>()
  for (const entry of (last && (await archive.entriesOf(last))) ?? []) {
    if (
      sizes.get(entry.key) === entry.size &&
      (!entry.path.startsWith(turn) || (await archive.isWhole(entry)))
    )
      stored.set(entry.path, entry)
  }
  return stored
}

/** An app that has lost its data folder starts afresh, and its backups would push out those that are needed. */
function refuseAStranger(last: Head | undefined, origin: string, { archive, files }: Taking): void {
  const isOther = last && last.origin !== origin
  if (!isOther && !(last?.files && files !== undefined && !existsSync(files))) return
  throw new Error(
    `The backups in ${archive.contents.name} are of ${isOther ? 'another database' : `uploads, and ${files} is missing`}. Check DATA_DIR. Then restore one, or set BACKUP_TO to a new place.`,
  )
}

async function copyAll(db: AnyDatabase, work: string, taking: Taking): Promise<Backup> {
  const { archive, files, signal } = taking
  const last = (await archive.manifests()).find(({ head }) => head)
  const origin = (await readHistory(internal(db)))[0]?.applied_at.toISOString() ?? ''
  refuseAStranger(last?.head, origin, taking)
  const stored = await storedAlready(archive, last)
  const held = files === undefined ? undefined : new HeldFiles(files, work, (path) => !stored.has(path))
  await held?.look()
  const copy = join(work, 'database')
  let snapshot: Sqlite.Database | undefined
  let id = ''
  try {
    // A file is stored before its row and deleted after it. So while nobody can write, every row has its file.
    await internal(db)
      .transaction()
      .execute(async () => {
        id = idAfter(last?.head)
        snapshot = (engineOf(db) as SqliteEngine).openHandle()
        await held?.look()
      })
    await snapshot?.backup(copy)
  } finally {
    snapshot?.close()
  }
  const store = (path: string): Promise<SavedFile> =>
    archive.contents.put(
      (async function* () {
        yield* createReadStream(path, { signal, highWaterMark: 1024 * 1024 })
      })(),
    )
  const database = await store(copy)
  const entries: Entry[] = []
  for (const path of held?.paths ?? [])
    entries.push(stored.get(path) ?? { path, ...(await store((held as HeldFiles).linkTo(path))) })
  const backup = {
    id,
    files: entries.length,
    bytes: entries.reduce((sum, { size }) => sum + size, database.size),
  }
  await archive.add({ ...backup, database, origin, number: (last?.head?.number ?? 0) + 1 }, entries)
  return backup
}

export async function takeBackup(db: AnyDatabase, taking: Taking): Promise<Backup> {
  const work = `${engineOf(db).location}-backup`
  const unlock = lock(`${work}.lock`)
  const clear = (): Promise<void> => rm(work, { recursive: true, force: true })
  try {
    await clear()
    await mkdir(work, { mode: 0o700 })
    const backup = await copyAll(db, work, taking).finally(clear)
    // What a failed backup left is given a day, in case another machine is still at work on it.
    await taking.archive.prune(taking.keep, new Date(Date.now() - DAY)).catch((error) => {
      // The backup is whole. Taking it again would only push out more of the older ones.
      engineOf(db).log.warn(`Old backups could not all be removed: ${explain(error)}`)
    })
    return backup
  } finally {
    unlock()
  }
}
