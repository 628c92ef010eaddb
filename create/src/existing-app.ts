import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { PackageManager } from './ask/answers.ts'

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

/** A folder's package.json, or `undefined` if it has none that can be read. */
export function readManifest(folder: string): Manifest | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').replace(/^\uFEFF/, '')) ?? undefined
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
