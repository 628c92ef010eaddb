import { type ChildProcess, spawn } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

/** A server that tests start, and that the machine may lack. */
export interface Program {
  title: string
  command: string
  /** The environment variable that may name its folder. */
  setting: string
  /** How to get it. */
  advice: string
}

function find({ command, setting }: Program): string | undefined {
  const name = process.platform === 'win32' ? `${command}.exe` : command
  const chosen = process.env[setting]
  const folders = chosen ? [chosen] : [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path))
}

const lack = ({ title, command, setting, advice }: Program): string =>
  `${title} is not installed. ${advice}, or set ${setting} to the folder that holds ${command}.`

/** Says that `what` is skipped and why, or throws when CI is set. */
export function skipping(what: string, why: string): false {
  if (process.env.CI && process.env.CI !== 'false') throw new Error(`CI may not skip ${what}. ${why}`)
  process.stderr.write(`Skipped ${what}. ${why}\n`)
  return false
}

export function hasProgram(program: Program, what: string): boolean {
  return find(program) !== undefined || skipping(what, lack(program))
}

const PORTS_A_WORKER = 500
let portsTried = randomInt(PORTS_A_WORKER)

/**
 * A port that stays free until a server takes it, and while that server is down. It is below those that the
 * system gives to any other socket, and each Vitest worker has a range of its own.
 */
export async function freePort(): Promise<number> {
  // A run that a test has started takes the ranges after those of the outer run.
  const worker = Number(process.env.VITEST_POOL_ID ?? 0) + Number(process.env.OUTER_WORKERS ?? 0)
  const first = 12_000 + (worker % 16) * PORTS_A_WORKER
  for (let left = PORTS_A_WORKER; left > 0; left--) {
    const port = first + (portsTried++ % PORTS_A_WORKER)
    const probe = createServer().listen(port, '127.0.0.1')
    if (!(await once(probe, 'listening').catch(() => false))) continue
    await once(probe.close(), 'close')
    return port
  }
  throw new Error(`None of the ${PORTS_A_WORKER} ports from ${first} is free.`)
}

/** One process of a program, with a folder of its own. Neither outlives the test run. */
export class ServerProcess {
  readonly folder: string
  readonly #program: Program
  #child: ChildProcess | undefined

  constructor(program: Program) {
    this.#program = program
    this.folder = mkdtempSync(join(tmpdir(), `firesteel-${program.command}-`))
    process.once('exit', this.#abandon)
  }

  get #running(): boolean {
    return this.#child !== undefined && this.#child.exitCode === null && this.#child.signalCode === null
  }

  /** It gets only the settings in `env`, so the developer's own cannot point it elsewhere. */
  async start(args: readonly string[], ready: RegExp, env: Record<string, string> = {}): Promise<void> {
    if (this.#running) return
    const path = find(this.#program)
    if (!path) throw new Error(lack(this.#program))
    const { PATH, SystemRoot } = process.env
    this.#child = spawn(path, args, {
      cwd: this.folder,
      env: { PATH, SystemRoot, HOME: this.folder, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    })
    let log = ''
    for (const output of [this.#child.stdout, this.#child.stderr]) {
      output?.on('data', (chunk) => {
        log = (log + chunk).slice(-4000)
      })
    }
    // Its own word that it listens comes first, so that no other server on that port is ever asked.
    for (const deadline = Date.now() + 50_000; !ready.test(log); await sleep(10)) {
      if (!this.#running || Date.now() > deadline)
        throw new Error(`${this.#program.title} did not start:\n${log}`)
    }
  }

  signal(signal: NodeJS.Signals): void {
    this.#child?.kill(signal)
  }

  /** Ends the process, and keeps the folder for another `start`. */
  async kill(): Promise<void> {
    if (!this.#child || !this.#running) return
    this.signal('SIGKILL')
    await once(this.#child, 'exit')
  }

  async stop(): Promise<void> {
    await this.kill()
    process.off('exit', this.#abandon)
    this.#abandon()
  }

  readonly #abandon = (): void => {
    this.signal('SIGKILL')
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 10 })
  }
}
