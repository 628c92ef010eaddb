import { existsSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import type { PackageManager } from './ask/answers.ts'
import { Refusal } from './refusal.ts'

export interface Manifest {
  name?: string
  engines?: Record<string, string>
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
  optionalDependencies?: Record<string, string>
  [field: string]: unknown
}

export const lockFiles = {
  npm: 'package-lock.json',
  pnpm: 'pnpm-lock.yaml',
  yarn: 'yarn.lock',
  bun: 'bun.lock',
} as const

/** A folder's package.json, or a refusal that says why it cannot be read. */
export function requireManifest(folder: string): Manifest | undefined {
  const path = resolve(folder, 'package.json')
  if (!existsSync(path)) return undefined
  try {
    return JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')) ?? undefined
  } catch (cause) {
    const reason = (cause as Error).message.replace(/\p{Cc}/gu, ' ')
    throw new Refusal(`${path} cannot be read as JSON in UTF-8: ${reason}. Mend it, then try again.`, {
      cause,
    })
  }
}

/** A folder's package.json, or `undefined` if it has none that can be read. */
export function readManifest(folder: string): Manifest | undefined {
  try {
    return requireManifest(folder)
  } catch {
    return undefined
  }
}

export function dependenciesOf(manifest: Manifest | undefined): Record<string, string> {
  return { ...manifest?.optionalDependencies, ...manifest?.devDependencies, ...manifest?.dependencies }
}

export const isApp = (folder: string): boolean => 'firesteel' in dependenciesOf(readManifest(folder))

/** The package manager that an app uses, going by its lock file or else by its settings. */
export function packageManagerOf(folder: string): PackageManager {
  const signs: [PackageManager, string][] = [
    ...(Object.entries(lockFiles) as [PackageManager, string][]),
    ['pnpm', 'pnpm-workspace.yaml'],
    ['yarn', '.yarnrc.yml'],
  ]
  const found = signs.find(([, file]) => existsSync(join(folder, file)))
  return found?.[0] ?? (readManifest(folder)?.trustedDependencies ? 'bun' : 'npm')
}
