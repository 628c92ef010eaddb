import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { readManifest } from './workspace.js'

/**
 * Writes the module `#thread-code`, if the library has one: the `main.ts` beside its types, bundled into one
 * text that a worker thread can run wherever the library ends up.
 * @param {string} folder a library
 * @returns {Promise<string[]>} the files written, as paths inside dist/
 */
export async function bundleThread(folder) {
  const target = readManifest(folder).imports?.['#thread-code']
  if (!target) return []
  const { build } = await import('vite')
  const built = await build({
    root: folder,
    configFile: false,
    logLevel: 'warn',
    ssr: { noExternal: true, resolve: { conditions: ['firesteel-source', 'node'] } },
    build: {
      ssr: true,
      target: 'node20',
      write: false,
      rolldownOptions: {
        input: join(folder, dirname(target.types), 'main.ts'),
        treeshake: { moduleSideEffects: false },
        output: { format: 'cjs', comments: false },
      },
    },
  })
  const [chunk, ...others] = [built].flat().flatMap((each) => ('output' in each ? each.output : []))
  if (chunk?.type !== 'chunk' || others.length > 0)
    throw new Error(`The thread of ${folder} is not one script.`)
  const file = join(folder, target.default)
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(file, `export const code = ${JSON.stringify(chunk.code)}\n`)
  return [target.default.replace('./dist/', '')]
}
