import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { REPOSITORY } from './project.ts'

const homes = {
  '7': join(REPOSITORY, 'node_modules', 'typescript'),
  '5.9': join(REPOSITORY, 'packages', 'client', 'node_modules', 'typescript'),
}

export type Compiler = keyof typeof homes

/** One run of `tsc`, from its start to its exit. */
export interface Timing {
  /** User and system time of all its processes and threads. Other work on the machine hardly moves it. */
  cpuSeconds: number
  wallSeconds: number
  /** The compiler's own count, which is the same on every machine. */
  instantiations: number
}

export function versionOf(compiler: Compiler): string {
  return JSON.parse(readFileSync(join(homes[compiler], 'package.json'), 'utf8')).version
}

/** Checks a project. It throws if the project has an error, since a failed check may have stopped early. */
export async function timeCheck(compiler: Compiler, directory: string): Promise<Timing> {
  const tsc = [process.execPath, '--max-old-space-size=8192', join(homes[compiler], 'bin', 'tsc')]
  const started = performance.now()
  // Node.js cannot read a child's CPU time. A POSIX shell can: the last line of `times` is its children's.
  const { stdout } = await promisify(execFile)(
    'sh',
    ['-c', '"$@" && times', 'sh', ...tsc, '--extendedDiagnostics', '--pretty', 'false'],
    { cwd: directory, maxBuffer: 64 << 20 },
  ).catch((error) => {
    throw new Error(`tsc failed in ${directory}:\n${(error.stdout || error.message).slice(0, 2000)}`)
  })
  const wallSeconds = (performance.now() - started) / 1000
  const times = [...stdout.matchAll(/(\d+)m([\d.,]+)s/g)].slice(-2)
  const cpuSeconds = times.reduce(
    (sum, [, minutes, seconds = '']) => sum + Number(minutes) * 60 + Number(seconds.replace(',', '.')),
    0,
  )
  return { cpuSeconds, wallSeconds, instantiations: Number(/^Instantiations:\s+(\d+)/m.exec(stdout)?.[1]) }
}
