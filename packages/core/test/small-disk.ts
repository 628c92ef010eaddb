import { spawnSync } from 'node:child_process'
import { statfsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { onTestFinished, type TestContext } from 'vitest'
import { scratchFolder } from './uploads.ts'

export const MIB = 1024 * 1024

/** Mounts a file system of this many MiB until the test ends. */
export function smallDisk({ skip }: TestContext, size: number) {
  const folder = scratchFolder()
  const { status } = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${size}m`, 'tmpfs', folder])
  skip(status !== 0, 'It mounts a small file system, which needs Linux and root')
  onTestFinished(() => void spawnSync('umount', ['--lazy', folder]))
  const free = () => {
    const { bavail, bsize } = statfsSync(folder)
    return bavail * bsize
  }
  return {
    folder,
    free,
    /** Takes all that is free, as another program might, and gives the path of that file. */
    fill() {
      try {
        writeFileSync(join(folder, 'filler'), Buffer.alloc(free()))
      } catch (error) {
        // The app may have written meanwhile. The disk is full either way.
        if (error.code !== 'ENOSPC') throw error
      }
      return join(folder, 'filler')
    },
  }
}
