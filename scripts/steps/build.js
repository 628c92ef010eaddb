import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { buildGenerator } from './build-generator.js'
import { buildLibraries } from './build-libraries.js'
import { install } from './install.js'
import { withLock } from './lock.js'
import { root } from './workspace.js'

/**
 * Builds whatever is missing or out of date.
 * @param {{ lenient?: boolean }} [options]
 */
export async function build(options = {}) {
  if (!existsSync(join(root, 'node_modules', 'typescript'))) install()
  await withLock('build', async () => {
    await buildLibraries(options)
    await buildGenerator()
  })
}
