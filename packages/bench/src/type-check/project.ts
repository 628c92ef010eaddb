import { existsSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type AppWriter, filesOf } from './plan.ts'

export const BENCH = fileURLToPath(new URL('../../', import.meta.url))
export const REPOSITORY = join(BENCH, '..', '..')

/** The same for both frameworks. Firesteel is read from its built declarations, as an installed copy is. */
const compilerOptions = {
  target: 'es2023',
  lib: ['es2023', 'esnext.disposable', 'dom', 'dom.iterable'],
  module: 'nodenext',
  types: ['node'],
  strict: true,
  skipLibCheck: true,
  noEmit: true,
}

function installed(name: string, homes: readonly string[]): string {
  const found = homes.map((home) => join(home, 'node_modules', name)).find(existsSync)
  if (found) return realpathSync(found)
  throw new Error(`${name} is not installed. Run npm install in the repository, and in packages/bench.`)
}

/** Writes an app into `directory`. Each package is linked from the first of `homes` that has it. */
export function writeProject(
  directory: string,
  writer: AppWriter,
  routes: number,
  homes: readonly string[],
): void {
  for (const name of [...writer.packages, '@types/node']) {
    const link = join(directory, 'node_modules', name)
    mkdirSync(dirname(link), { recursive: true })
    symlinkSync(installed(name, name === '@types/node' ? [REPOSITORY] : homes), link, 'junction')
  }
  const files = {
    ...filesOf(writer, routes),
    'package.json': JSON.stringify({ private: true, type: 'module' }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(directory, name), text)
}
