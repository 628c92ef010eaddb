import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { type Compiler, type Timing, timeCheck, versionOf } from './compiler.ts'
import { firesteelApp } from './firesteel-app.ts'
import { honoApp } from './hono-app.ts'
import { BENCH, REPOSITORY, writeProject } from './project.ts'

const frameworks = {
  firesteel: { writer: firesteelApp, homes: [REPOSITORY] },
  hono: { writer: honoApp, homes: [BENCH, REPOSITORY] },
}

type Framework = keyof typeof frameworks

export interface TypeCheckOptions {
  /** Default 5. */
  rounds?: number
  /** Numbers of routes, each a multiple of 10. An app has one client call for five routes. Default 50, 500, 1,000. */
  sizes?: readonly number[]
  /** Default TypeScript 7 alone. */
  compilers?: readonly Compiler[]
  frameworks?: readonly Framework[]
  onSample?(sample: TypeCheckSample): void
}

export interface TypeCheckSample extends Timing {
  framework: Framework
  /** The compiler's full version. */
  typescript: string
  routes: number
  round: number
}

/** Type-checks the same generated app in Firesteel and in Hono, turn by turn, and gives every sample. */
export async function measureTypeCheck(options: TypeCheckOptions = {}): Promise<TypeCheckSample[]> {
  const { rounds = 5, sizes = [50, 500, 1000], compilers = ['7'] } = options
  const { frameworks: names = ['firesteel', 'hono'] } = options
  if (!existsSync(join(REPOSITORY, 'packages', 'client', 'dist', 'index.d.ts'))) {
    throw new Error('The benchmark reads the built declarations. Run npm run build first.')
  }
  const scratch = mkdtempSync(join(tmpdir(), 'firesteel-type-check-'))
  try {
    const projects = sizes.flatMap((routes) =>
      names.map((framework) => ({ framework, routes, directory: join(scratch, `${framework}-${routes}`) })),
    )
    for (const { framework, routes, directory } of projects) {
      writeProject(directory, frameworks[framework].writer, routes, frameworks[framework].homes)
    }
    const samples: TypeCheckSample[] = []
    for (let round = 1; round <= rounds; round++) {
      for (const compiler of compilers) {
        // Every other round runs backwards, so that neither framework always goes first.
        for (const { directory, ...project } of round % 2 === 1 ? projects : projects.toReversed()) {
          const timing = await timeCheck(compiler, directory)
          const sample = { ...project, typescript: versionOf(compiler), round, ...timing }
          samples.push(sample)
          options.onSample?.(sample)
        }
      }
    }
    return samples
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}
