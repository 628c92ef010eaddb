import { basename } from 'node:path'
import { readManifest } from './workspace.js'

/**
 * Bundles the subpaths that have a `node` condition into dist/node/. Node.js takes about a millisecond to
 * load a module, so a few large ones start a server sooner. Browsers' bundlers get the separate files, of
 * which they keep only those in use.
 * @param {string} folder a library
 * @returns {Promise<string[]>} the files written, as paths inside dist/
 */
export async function bundleForNode(folder) {
  const entries = Object.values(readManifest(folder).exports).filter((entry) => entry.node)
  if (entries.length === 0) return []
  const input = Object.fromEntries(
    entries.map((each) => [basename(each.node, '.js'), each['firesteel-source']]),
  )
  const { build } = await import('vite')
  const built = await build({
    root: folder,
    configFile: false,
    logLevel: 'warn',
    ssr: { external: true },
    build: {
      ssr: true,
      target: 'node20',
      outDir: 'dist/node',
      emptyOutDir: false,
      sourcemap: true,
      // The package ships its source.
      rolldownOptions: {
        input,
        output: { chunkFileNames: 'shared-[name].js', sourcemapExcludeSources: true },
      },
    },
  })
  return [built]
    .flat()
    .flatMap((each) => ('output' in each ? each.output : []).map((file) => `node/${file.fileName}`))
}
