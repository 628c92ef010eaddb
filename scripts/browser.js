import { join } from 'node:path'
import { root } from './steps/workspace.js'

const { findBrowser } = await import(new URL('../packages/cli/dist/browser/index.js', import.meta.url).href)
try {
  console.log(`Browser: ${await findBrowser({ root: join(root, 'template') })}`)
} catch (error) {
  console.error(/** @type {Error} */ (error).message)
  process.exitCode = 1
}
