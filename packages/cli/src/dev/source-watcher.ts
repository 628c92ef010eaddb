import { type FSWatcher, readdirSync, watch } from 'node:fs'
import { join } from 'node:path'
import { messageOf } from '../command-line/failure.ts'

/** Watches folders, not files, since many editors save by renaming a new file over the old. */
export class SourceWatcher {
  readonly #watchers = new Map<string, FSWatcher>()
  readonly #onChange: (file: string) => void
  #hasWarned = false

  constructor(onChange: (file: string) => void) {
    this.#onChange = onChange
  }

  /** Watches the files directly in a folder. With `deep`, also its folders, and those made later. */
  add(folder: string, deep = false): void {
    if (this.#watchers.has(folder)) return
    try {
      const watcher = watch(folder, (event, name) => {
        if (!name) return
        const path = join(folder, name)
        if (deep && event === 'rename') this.#renew(path)
        this.#onChange(path)
      })
      this.#watchers.set(
        folder,
        watcher.on('error', () => this.#remove(folder)),
      )
      if (deep) for (const path of this.#entries(folder, true)) this.add(path, true)
    } catch (error) {
      this.#warn(error)
    }
  }

  close(): void {
    for (const watcher of this.#watchers.values()) watcher.close()
    this.#watchers.clear()
  }

  #entries(folder: string, areFolders: boolean): string[] {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() === areFolders && entry.name !== 'node_modules')
      .map(({ name }) => join(folder, name))
  }

  /** A folder that is new, or replaced as by a change of branch, may hold files before it is watched. */
  #renew(path: string): void {
    this.#remove(path)
    try {
      readdirSync(path)
      this.add(path, true)
      for (const folder of this.#within(path)) this.#entries(folder, false).forEach(this.#onChange)
    } catch {
      // It is a file, or it is gone.
    }
  }

  #within(path: string): string[] {
    return [...this.#watchers.keys()].filter((folder) => join(folder, '/').startsWith(join(path, '/')))
  }

  #remove(path: string): void {
    for (const folder of this.#within(path)) {
      this.#watchers.get(folder)?.close()
      this.#watchers.delete(folder)
    }
  }

  #warn(error: unknown): void {
    if (this.#hasWarned || (error as NodeJS.ErrnoException).code === 'ENOENT') return
    this.#hasWarned = true
    console.error(`Some saves will not reload the server, as a folder cannot be watched: ${messageOf(error)}`)
  }
}
