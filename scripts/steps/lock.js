import { linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { cache } from './workspace.js'

/** @param {string} file */
function abandoned(file) {
  try {
    process.kill(Number(readFileSync(file, 'utf8')), 0)
    return false
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === 'ESRCH'
  }
}

/**
 * Runs `work` while no other process runs work under the same name.
 * @template T
 * @param {string} name
 * @param {() => T | Promise<T>} work
 * @returns {Promise<T>}
 */
export async function withLock(name, work) {
  mkdirSync(cache, { recursive: true })
  const file = join(cache, `${name}.lock`)
  const claim = `${file}.${process.pid}`
  writeFileSync(claim, `${process.pid}`)
  for (let tries = 0; ; tries++) {
    try {
      // A link appears whole or not at all, so nobody reads a lock that has no owner in it yet.
      linkSync(claim, file)
      break
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'EEXIST') throw error
      if (abandoned(file)) rmSync(file, { force: true })
      if (tries === 10) console.error(`Waiting for another ${name} to end (${file})`)
      await sleep(100)
    }
  }
  rmSync(claim)
  try {
    return await work()
  } finally {
    rmSync(file, { force: true })
  }
}
