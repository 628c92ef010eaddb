import { onTestFinished, vi } from 'vitest'
import { perFile } from '../../../packages/core/test/per-file.ts'
import { createTestDatabase } from '../../../packages/db/src/testing/index.ts'
import { startPostgres } from '../../../packages/db/test/postgres-server.ts'

/** The PostgreSQL of this test file, started on first use. */
export const postgresServer = perFile(startPostgres)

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
