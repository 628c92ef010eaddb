import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'vite'
import { onTestFinished } from 'vitest'

export interface ChildApp {
  url: string
  /** `kill -9`. */
  kill(): Promise<void>
}

/** Bundles a file of this folder, since Node.js 20 cannot run TypeScript, and gives a way to start it. */
export async function buildApp(entry: string): Promise<(databaseUrl: string) => Promise<ChildApp>> {
  // Inside node_modules, so that the bundle finds the drivers.
  const cache = fileURLToPath(new URL('../../../node_modules/.cache/', import.meta.url))
  mkdirSync(cache, { recursive: true })
  const outDir = mkdtempSync(join(cache, 'firesteel-db-'))
  onTestFinished(() => rmSync(outDir, { recursive: true, force: true }))
  await build({
    configFile: false,
    logLevel: 'error',
    ssr: { resolve: { conditions: ['firesteel-source', 'node'] } },
    build: {
      ssr: fileURLToPath(new URL(entry, import.meta.url)),
      outDir,
      rolldownOptions: { output: { entryFileNames: 'app.mjs', chunkFileNames: '[name].mjs' } },
    },
  })
  return async (databaseUrl) => {
    const child = fork(join(outDir, 'app.mjs'), {
      env: { ...process.env, DATABASE_URL: databaseUrl },
      execArgv: [],
    })
    const exited = once(child, 'exit')
    const kill = async (): Promise<void> => {
      child.kill('SIGKILL')
      await exited
    }
    onTestFinished(kill)
    const [url] = await Promise.race([once(child, 'message'), exited])
    if (typeof url !== 'string') throw new Error(`${entry} exited before it listened.`)
    return { url, kill }
  }
}
