import type { Kysely } from 'kysely'

/**
 * The handle that a migration gets. Its tables are untyped, because a migration is written against the
 * schema of its day. Name them with `db.withTables<{ … }>()` to move data.
 */
export type MigrationDatabase = Kysely<Record<string, Record<string, unknown>>>

/** One step of the schema. It runs in a transaction, so it happens whole or not at all. */
export interface Migration {
  /** Recorded in the database, so it must never change. */
  readonly name: string
  /** When it was written, as an ISO time. `migrationsOf` in `@firesteel/app` orders features' migrations by it. */
  readonly at?: string
  up(db: MigrationDatabase): Promise<unknown>
  /** Without it, the migration cannot be rolled back. */
  down?(db: MigrationDatabase): Promise<unknown>
}

/** `unknown` is a migration that the database has and the code lacks. */
export interface MigrationStatus {
  name: string
  state: 'applied' | 'pending' | 'unknown'
  appliedAt: Date | null
}
