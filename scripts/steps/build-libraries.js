import { cpSync, existsSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { bundleForNode } from './bundle-for-node.js'
import { bundleThread } from './bundle-thread.js'
import { runTool, StepFailed } from './run.js'
import { unlessFresh } from './stamp.js'
import { libraries, listFiles, readManifest, root } from './workspace.js'

const isTest = (/** @type {string} */ path) => /\.(test|slow)\.tsx?$/.test(path)
const isCode = (/** @type {string} */ path) => /\.tsx?$/.test(path)

/** @param {string} folder */
const filesIn = (folder) => (existsSync(folder) ? listFiles(folder) : [])

/** @param {string} name a folder under packages/ */
export function builtFiles(name) {
  const dist = join(root, 'packages', name, 'dist')
  return filesIn(dist).map((path) => join(dist, path))
}

/**
 * Copies what the compiler passes over, and removes output whose source is gone. The folder is never
 * emptied, because a running program may be reading it.
 * @param {string} folder
 * @param {string[]} sources
 * @param {string[]} bundled
 */
function tidy(folder, sources, bundled) {
  const assets = sources.filter((path) => !isCode(path))
  for (const path of assets) cpSync(join(folder, 'src', path), join(folder, 'dist', path))
  const stems = new Set(sources.filter(isCode).map((path) => path.replace(/\.tsx?$/, '')))
  for (const path of filesIn(join(folder, 'dist'))) {
    const wanted = assets.includes(path) || stems.has(path.replace(/\.(js|d\.ts)(\.map)?$/, ''))
    if (!wanted && !bundled.includes(path)) rmSync(join(folder, 'dist', path))
  }
}

/**
 * Compiles each library whose source, or the types of a library it imports, changed.
 * @param {{ lenient?: boolean }} [options] `lenient` goes on after type errors
 */
export async function buildLibraries({ lenient = false } = {}) {
  const manifests = new Map(libraries.map((name) => [name, readManifest(join(root, 'packages', name))]))
  for (const [name, manifest] of manifests) {
    const folder = join(root, 'packages', name)
    const sources = filesIn(join(folder, 'src')).filter((path) => !isTest(path))
    const imported = libraries.filter((other) => manifest.peerDependencies?.[manifests.get(other).name])
    const inputs = [
      join(root, 'tsconfig.base.json'),
      join(root, 'node_modules/typescript/package.json'),
      join(folder, 'tsconfig.json'),
      join(folder, 'package.json'),
      ...sources.map((path) => join(folder, 'src', path)),
      ...imported.flatMap(builtFiles).filter((path) => path.endsWith('.d.ts')),
    ]
    await unlessFresh(`build-${name}`, { inputs, outputs: () => builtFiles(name) }, async () => {
      console.error(`Building ${manifest.name}`)
      const bundled = [...(await bundleForNode(folder)), ...(await bundleThread(folder))]
      try {
        runTool('typescript', ['-p', `packages/${name}`], { stdio: 'pipe' })
        return true
      } catch (error) {
        if (!lenient || !(error instanceof StepFailed)) throw error
        console.error(error.message.split('\n').slice(0, 5).join('\n'))
        return false
      } finally {
        tidy(folder, sources, bundled)
      }
    })
  }
}
