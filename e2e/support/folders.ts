import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { rm } from 'node:fs/promises'
import { join, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { inject, vi } from 'vitest'
import { whenFileEnds } from '../../packages/core/test/per-file.ts'

export const checkout = fileURLToPath(new URL('../..', import.meta.url))

/** An empty folder outside the checkout, which goes when the test file ends. */
export function scratch(): string {
  const folder = mkdtempSync(join(inject('runFolder'), 'test-'))
  if (!process.env.E2E_KEEP) whenFileEnds(() => rm(folder, { recursive: true, force: true, maxRetries: 5 }))
  return folder
}

function claim(path: string): boolean {
  try {
    mkdirSync(path)
    return true
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false
    throw error
  }
}

/** A folder that is filled once in a run, by the first test to ask for it. Other files' tests wait for that. */
export async function once(name: string, fill: (folder: string) => Promise<unknown>): Promise<string> {
  const folder = join(inject('runFolder'), name)
  await vi.waitUntil(() => claim(`${folder}.lock`), { timeout: 600_000 })
  try {
    if (existsSync(`${folder}.done`)) return folder
    rmSync(folder, { recursive: true, force: true })
    mkdirSync(folder)
    await fill(folder)
    writeFileSync(`${folder}.done`, '')
    return folder
  } finally {
    rmSync(`${folder}.lock`, { recursive: true })
  }
}

/** A project's own files, as sorted paths with forward slashes. */
export function filesOf(folder: string): string[] {
  const walk = (at: string): string[] =>
    readdirSync(at, { withFileTypes: true })
      .filter(({ name }) => name !== 'node_modules' && name !== '.git')
      .flatMap((entry) => (entry.isDirectory() ? walk(join(at, entry.name)) : join(at, entry.name)))
  return walk(folder)
    .map((path) => relative(folder, path).split(sep).join('/'))
    .sort()
}

/** Copies installed packages in a moment, as hard links within one file system, and leaves out the tools' caches. */
export function linkTree(from: string, to: string): void {
  mkdirSync(to)
  const place = statSync(from).dev === statSync(to).dev ? linkSync : copyFileSync
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)]
    if (/^\.(vite|cache|firesteel)/.test(entry.name)) continue
    if (entry.isDirectory()) linkTree(source, target)
    else if (entry.isSymbolicLink()) symlinkSync(readlinkSync(source), target)
    else place(source, target)
  }
}

/** Gives a copy of the checkout, or of an earlier commit, the packages that are installed here. */
export function linkModules(copy: string): void {
  const workspaces = filesOf(copy).filter((path) => /^((packages\/)?[^/]+\/)?package\.json$/.test(path))
  for (const modules of workspaces.map((path) => join(path, '../node_modules'))) {
    if (existsSync(join(checkout, modules))) linkTree(join(checkout, modules), join(copy, modules))
  }
}
