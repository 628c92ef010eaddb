import { join } from 'node:path'
import { root } from './workspace.js'

/** The folder in a library's dist/ that holds its bundle for Node.js. */
export const BUNDLE = 'node'

/**
 * Node.js takes about a millisecond to load a module, and each header is one, so it gets them all in one.
 * Browsers' bundlers get the separate files, of which they keep only those in use.
 */
export async function bundleHeaders() {
  const { build } = await import('vite')
  await build({
    root: join(root, 'packages', 'headers'),
    configFile: false,
    logLevel: 'warn',
    build: {
      ssr: true,
      target: 'node20',
      outDir: join('dist', BUNDLE),
      emptyOutDir: false,
      sourcemap: true,
      rolldownOptions: {
        input: { index: 'src/index.ts', internal: 'src/wire/index.ts' },
        output: { chunkFileNames: 'shared.js' },
      },
    },
  })
}
