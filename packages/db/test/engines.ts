import type { Kysely } from 'kysely'
import { describe, onTestFinished } from 'vitest'
import { perFile } from '../../core/test/per-file.ts'
import { type DatabaseOptions, type EngineName, migrate, openDatabase } from '../src/index.ts'
import { createTestDatabase } from '../src/testing/index.ts'
import { hasPostgres, startPostgres } from './postgres-server.ts'
import { migrations, type Tables } from './schema.ts'

/** Databases for one test. They are closed and dropped when it ends. */
export interface Databases {
  readonly name: EngineName
  /** The URL of a new, empty database. */
  create(): Promise<string>
  /** A handle on `url` as it is, or else on a new database with the test schema. */
  open(options?: DatabaseOptions & { url?: string }): Promise<Kysely<Tables>>
}

function databases(name: EngineName, server: () => Promise<string>): Databases {
  async function create(): Promise<string> {
    const { url, drop } = await createTestDatabase(await server())
    onTestFinished(drop)
    return url
  }
  return {
    name,
    create,
    async open(options = {}) {
      const db = await openDatabase<Tables>(options.url ?? (await create()), options)
      onTestFinished(() => db.destroy())
      if (!options.url) await migrate(db, migrations)
      return db
    },
  }
}

/** The server of this test file, started on first use. */
export const postgresServer = perFile(startPostgres)

export const sqlite = databases('sqlite', async () => '')
export const postgres = databases('postgres', async () => (await postgresServer()).url)
const available = hasPostgres()

export function describePostgres(title: string, body: () => void): void {
  describe.skipIf(!available)(title, body)
}

export function describeEngines(title: string, body: (engine: Databases) => void): void {
  describe(`${title} on SQLite`, () => body(sqlite))
  describePostgres(`${title} on PostgreSQL`, () => body(postgres))
}

/** A promise that the test settles by hand. */
export function gate(): { opened: Promise<void>; open: () => void } {
  let open = (): void => {}
  const opened = new Promise<void>((resolve) => {
    open = resolve
  })
  return { opened, open }
}
