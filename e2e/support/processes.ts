import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { onTestFinished, vi } from 'vitest'
import { freePort } from '../../packages/core/test/programs.ts'
import { checkout } from './folders.ts'

export interface Options {
  cwd: string
  env?: Record<string, string | undefined>
}

export interface Result {
  code: number | null
  /** Standard output and standard error together, without colours. */
  output: string
}

export interface Running {
  readonly pid: number
  readonly output: string
  readonly ended: Promise<Result>
  /** Waits until it has printed a match, and fails if it ends first. */
  printed(pattern: RegExp): Promise<RegExpExecArray>
  /** Signals it and all that it started, as a terminal does, and waits for its end. */
  stop(signal?: NodeJS.Signals): Promise<Result>
}

/** The environment of a user's shell: nothing from this test run, its npm script, or the checkout's tools. */
function userEnvironment(): NodeJS.ProcessEnv {
  const ours =
    /^(VITEST|NODE_ENV$|NODE_PATH$|TEST$|MODE$|DEV$|PROD$|SSR$|BASE_URL$|INIT_CWD$|FORCE_COLOR$|PORT$|HOST$|DATA_DIR$|DATABASE_URL$|REDIS_URL$|S3_|npm_(?!config_)|npm_config_(omit_lockfile|local_prefix|user_agent))/
  const kept = Object.entries(process.env).filter(([name]) => !ours.test(name))
  const path = (process.env.PATH ?? '')
    .split(delimiter)
    .filter((folder) => !folder.startsWith(`${checkout}node_modules`))
  // pnpm would otherwise leave a store at the top of the temporary folder's file system.
  const store = join(tmpdir(), 'pnpm-store')
  return {
    ...Object.fromEntries(kept),
    PATH: path.join(delimiter),
    NO_COLOR: '1',
    pnpm_config_store_dir: store,
  }
}

/** The process groups that are running. Each is a session of its own, which a terminal's Ctrl-C does not reach. */
const groups = new Set<number>()

function signalGroup(group: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-group, signal)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error
  }
}

for (const event of ['SIGINT', 'SIGTERM', 'disconnect']) {
  process.once(event, () => {
    for (const group of groups) signalGroup(group, 'SIGINT')
    process.kill(process.pid, 'SIGTERM')
  })
}

/** Starts a command, and ends it with the test at the latest. Call it inside a test, not in `beforeAll`. */
export function start(command: string, args: string[], { cwd, env }: Options): Running {
  const child = spawn(command, args, {
    cwd,
    env: { ...userEnvironment(), ...env },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  if (child.pid) groups.add(child.pid)
  let raw = ''
  let running = true
  const output = (): string => stripVTControlCharacters(raw)
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      raw += text
    })
  }
  const ended = once(child, 'close')
    .then(([code]) => ({ code, output: output() }))
    .finally(() => {
      running = false
      groups.delete(child.pid ?? 0)
    })
  const stop = (signal: NodeJS.Signals = 'SIGINT'): Promise<Result> => {
    if (running && child.pid) signalGroup(child.pid, signal)
    return ended
  }
  onTestFinished(async () => {
    // Politely first, so that it can stop what it started in groups of their own.
    const force = setTimeout(() => stop('SIGKILL'), 15_000)
    await stop().finally(() => clearTimeout(force))
  })
  return {
    pid: child.pid ?? Number.NaN,
    get output() {
      return output()
    },
    ended,
    stop,
    async printed(pattern) {
      await vi.waitUntil(() => !running || pattern.test(output()), { timeout: 400_000, interval: 20 })
      const match = pattern.exec(output())
      if (!match) throw new Error(`${command} ended without printing ${pattern}:\n${output()}`)
      return match
    },
  }
}

/** Runs a command to its end, whether it succeeds or not. */
export const attempt = (command: string, args: string[], options: Options): Promise<Result> =>
  start(command, args, options).ended

/** Runs a command that must succeed, and gives what it printed. */
export async function run(command: string, args: string[], options: Options): Promise<string> {
  const { code, output } = await attempt(command, args, options)
  if (code !== 0)
    throw new Error(`${command} ${args.join(' ')} ended with ${code} in ${options.cwd}:\n${output}`)
  return output
}

export { freePort }

/** Starts a server on a free loopback port, and waits until it has printed its address. */
export async function startServer(
  command: string,
  args: string[],
  { cwd, env }: Options,
): Promise<Running & { url: string }> {
  const port = await freePort()
  const server = start(command, args, { cwd, env: { ...env, HOST: '127.0.0.1', PORT: `${port}` } })
  await server.printed(new RegExp(`http://(127\\.0\\.0\\.1|localhost):${port}\\b`))
  return Object.assign(server, { url: `http://127.0.0.1:${port}` })
}
