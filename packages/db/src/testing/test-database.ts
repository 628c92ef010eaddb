import { randomBytes } from 'node:crypto'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { type Kysely, sql } from 'kysely'
import { parseDatabaseUrl } from '../database-url.ts'
import { migrate } from '../migrations/migrate.ts'
import type { Migration } from '../migrations/migration.ts'
import { type DatabaseOptions, openDatabase } from '../open-database.ts'

/** An empty database that nothing else uses. */
export interface TestDatabase {
  /** For `openDatabase`, or for DATABASE_URL of another process. */
  readonly url: string
  /** Removes it with all its data. */
  drop(): Promise<void>
}

async function withServer(url: string, work: (db: Kysely<unknown>) => Promise<unknown>): Promise<void> {
  const db = await openDatabase(url, { poolSize: 1, busyTimeout: 30_000 })
  try {
    await work(db)
  } finally {
    await db.destroy()
  }
}

/**
 * Makes a schema of its own on the PostgreSQL at `server` (by default TEST_DATABASE_URL), or else a
 * SQLite file in a temporary folder. It never touches data that is already there.
 */
export async function createTestDatabase(
  server: string | undefined = process.env.TEST_DATABASE_URL,
): Promise<TestDatabase> {
  if (!server || parseDatabaseUrl(server).engine === 'sqlite') {
    const folder = await mkdtemp(join(tmpdir(), 'firesteel-test-'))
    return {
      url: `sqlite:${join(folder, 'test.db')}`,
      drop: () => rm(folder, { recursive: true, force: true, maxRetries: 5 }),
    }
  }
  const schema = `test_${randomBytes(8).toString('hex')}`
  await withServer(server, (db) => sql`create schema ${sql.id(schema)}`.execute(db))
  const [address, ...rest] = server.trim().split('?')
  const query = new URLSearchParams(rest.join('?'))
  query.set('options', `${query.get('options') ?? ''} -c search_path=${schema}`.trim())
  return {
    url: `${address}?${query.toString().replaceAll('+', '%20')}`,
    drop: () => withServer(server, (db) => sql`drop schema if exists ${sql.id(schema)} cascade`.execute(db)),
  }
}

/** Opens a new test database with the migrations applied. `db.destroy()` closes and drops it. */
export async function openTestDatabase<Tables>(
  migrations: readonly Migration[],
  options: DatabaseOptions & { server?: string } = {},
): Promise<Kysely<Tables>> {
  const { url, drop } = await createTestDatabase(options.server)
  let db: Kysely<Tables> | undefined
  try {
    db = await openDatabase<Tables>(url, options)
    await migrate(db, migrations)
  } catch (error) {
    await db?.destroy()
    await drop()
    throw error
  }
  const destroy = db.destroy.bind(db)
  let dropped: Promise<void> | undefined
  db.destroy = () => {
    dropped ??= destroy().then(drop)
    return dropped
  }
  return db
}
