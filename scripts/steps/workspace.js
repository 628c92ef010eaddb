import { readdirSync, readFileSync } from 'node:fs'
import { join, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The top of the checkout. */
export const root = fileURLToPath(new URL('../..', import.meta.url))

/** Where stamps and locks are kept. Removing it only costs a rebuild. */
export const cache = join(root, 'node_modules', '.cache', 'firesteel')

/** The published libraries' folders under packages/, each after those it imports. */
export const libraries = ['headers', 'core', 'client', 'db', 'redis', 's3', 'app', 'accounts', 'files', 'cli']

/** @param {string} folder */
export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
}

/**
 * Every file under a folder, as sorted relative paths with forward slashes.
 * @param {string} folder
 * @param {(name: string) => boolean} [skip] names of files and folders to pass over
 * @returns {string[]}
 */
export function listFiles(folder, skip = (name) => name === 'node_modules') {
  /** @type {(at: string) => string[]} */
  const walk = (at) =>
    readdirSync(at, { withFileTypes: true }).flatMap((entry) => {
      if (skip(entry.name)) return []
      const path = join(at, entry.name)
      return entry.isDirectory() ? walk(path) : [relative(folder, path).split(sep).join('/')]
    })
  return walk(folder).sort()
}
