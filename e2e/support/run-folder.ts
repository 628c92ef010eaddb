import { mkdtempSync, realpathSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { TestProject } from 'vitest/node'

declare module 'vitest' {
  interface ProvidedContext {
    runFolder: string
  }
}

/** Gives each run a folder outside the checkout, where nothing can resolve the checkout's packages. */
export default function setup(project: TestProject): () => Promise<void> {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'firesteel-e2e-')))
  project.provide('runFolder', folder)
  return async () => {
    if (process.env.E2E_KEEP) console.log(`Kept ${folder}`)
    else await rm(folder, { recursive: true, force: true, maxRetries: 5 })
  }
}
