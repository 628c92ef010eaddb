import { log } from '@clack/prompts'
import type { PackageManager } from '../ask/answers.ts'
import { interrupted, runCommand } from './command.ts'
import { withProgress } from './progress.ts'

/** Each is told to take development dependencies and to update its lock file, whatever NODE_ENV and CI say. */
const installArguments: Record<PackageManager, string[]> = {
  npm: ['install', '--include=dev', '--no-audit', '--no-fund'],
  pnpm: ['install', '--no-frozen-lockfile'],
  yarn: ['install'],
  bun: ['install'],
}

/** Installs an app's dependencies. If that fails it shows why, and gives `false`. */
export async function install(folder: string, manager: PackageManager): Promise<boolean> {
  const compiles = Number.parseInt(process.versions.node, 10) < 22
  const message = `Installing with ${manager}${compiles ? '; SQLite may take a minute or two to compile' : ''}`
  const { ok, missing, output } = await withProgress(
    message,
    runCommand(manager, installArguments[manager], folder),
  )
  if (ok) log.success(`Installed the dependencies with ${manager}`)
  else if (missing) log.error(`${manager} is not installed, or is not on PATH.`)
  else if (!interrupted.aborted) log.error(`${manager} install failed:\n${output}`)
  return ok
}
