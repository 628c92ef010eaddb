import { afterAll, onTestFinished, vi } from 'vitest'
import { createTestDatabase } from '../../../packages/db/src/testing/index.ts'
import { type PostgresServer, startPostgres } from '../../../packages/db/test/postgres-server.ts'

let started: Promise<PostgresServer> | undefined
afterAll(async () => (await started)?.stop())

/** The PostgreSQL of this test file, started on first use. */
export function postgresServer(): Promise<PostgresServer> {
  started ??= startPostgres()
  return started
}

/** The URL of an empty database on it. */
export async function emptyPostgres(): Promise<string> {
  const { url, drop } = await createTestDatabase((await postgresServer()).url)
  onTestFinished(drop, 60_000)
  return url
}

/** Waits until `check` stops throwing, long enough for a loaded machine. */
export function until<Result>(check: () => Result | Promise<Result>): Promise<Result> {
  return vi.waitFor(check, { timeout: 60_000, interval: 20 })
}
