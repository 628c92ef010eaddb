import { build, defaultServerConditions, type Plugin } from 'vite'
import {
  frameworkPackages,
  isFromSource,
  packageOf,
  withSourceCondition,
} from '../project/framework-packages.ts'
import { ENTRY, type Project } from '../project/project.ts'

/** Leaves to Node.js the packages that production installs. Any other is bundled, so none is missing there. */
function productionImports(project: Project): Plugin {
  const installed = new Set(project.productionPackages())
  if (isFromSource) for (const name of frameworkPackages) installed.delete(name)
  return {
    name: 'firesteel:production-imports',
    enforce: 'pre',
    async resolveId(id, importer, options) {
      const name = packageOf(id)
      if (!name) return null
      if (installed.has(name)) return { id, external: true }
      if (options.kind !== 'dynamic-import') return null
      // An optional package, which the app imports only when a setting asks for it.
      return (await this.resolve(id, importer, options)) ?? { id, external: true }
    },
  }
}

export async function buildServer(project: Project, outDir: string): Promise<void> {
  await build({
    root: project.root,
    configFile: false,
    envDir: false,
    publicDir: false,
    logLevel: 'warn',
    plugins: [productionImports(project)],
    resolve: { tsconfigPaths: true },
    ssr: { noExternal: true, resolve: { conditions: withSourceCondition(defaultServerConditions) } },
    build: {
      ssr: project.path(ENTRY),
      outDir,
      target: 'node20.19',
      sourcemap: true,
      // One flat folder, so that `new URL('../web', import.meta.url)` holds in every chunk.
      rolldownOptions: {
        output: { format: 'esm', entryFileNames: 'main.js', chunkFileNames: '[name]-[hash].js' },
      },
    },
  })
}
