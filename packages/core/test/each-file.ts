// Test files share a process and its modules, which saves loading them again. Vitest runs this one before each file.
import { afterAll, vi } from 'vitest'
import { endFile } from './per-file.ts'

afterAll(async () => {
  await endFile()
  vi.useRealTimers().unstubAllEnvs().unstubAllGlobals().restoreAllMocks()
})
