import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { stripVTControlCharacters } from 'node:util'
import { vi } from 'vitest'

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url))
const linked = ['firesteel', '@firesteel/db', '@playwright/test', 'better-sqlite3', 'kysely', 'zod']

/** A process that a test started. */
export class Run {
  stdout = ''
  output = ''
  readonly child: ChildProcess
  readonly status: Promise<number | null>

  constructor(child: ChildProcess) {
    this.child = child
    this.status = once(child, 'close').then(([status]) => status)
    child.stdout?.on('data', (chunk) => {
      this.stdout += chunk
    })
    for (const stream of [child.stdout, child.stderr]) {
      stream?.on('data', (chunk) => {
        this.output += stripVTControlCharacters(String(chunk))
      })
    }
  }

  /** Waits for the output to match, and gives the first group. */
  printed(pattern: RegExp): Promise<string> {
    const find = (): string => {
      const match = pattern.exec(this.output)
      if (!match) throw new Error(`${pattern} is not in:\n${this.output}`)
      return match[1] ?? match[0]
    }
    return vi.waitFor(find, { timeout: 50_000, interval: 10 })
  }

  stop(): Promise<number | null> {
    this.child.kill('SIGTERM')
    return this.status
  }
}

/** A throwaway copy of test/fixture, in a folder with a space in its name. */
export class FixtureApp {
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), 'firesteel app-')))
  readonly #runs: Run[] = []

  constructor(from = here('fixture')) {
    const isOutput = /[\\/](?:node_modules|dist|data|test-results|\.env)$/
    cpSync(from, this.root, { recursive: true, filter: (path) => !isOutput.test(path) })
    for (const name of linked) this.link(name)
  }

  link(name: string): void {
    const path = this.path(`node_modules/${name}`)
    mkdirSync(dirname(path), { recursive: true })
    symlinkSync(realpathSync(here(`../../../node_modules/${name}`)), path, 'junction')
  }

  path(name: string): string {
    return join(this.root, name)
  }

  has(name: string): boolean {
    return existsSync(this.path(name))
  }

  read(name: string): string {
    return readFileSync(this.path(name), 'utf8')
  }

  write(name: string, text: string | Buffer): void {
    mkdirSync(dirname(this.path(name)), { recursive: true })
    writeFileSync(this.path(name), text)
  }

  edit(name: string, from: string | RegExp, to: string): void {
    const text = this.read(name)
    if (text.replace(from, to) === text) throw new Error(`${name} does not hold ${from}`)
    this.write(name, text.replace(from, to))
  }

  node(args: string[], env: Record<string, string> = {}, cwd = this.root): Run {
    const unset = {
      NODE_ENV: undefined,
      PORT: undefined,
      DATABASE_URL: undefined,
      FIRESTEEL_PROFILE: undefined,
    }
    const run = new Run(spawn(process.execPath, args, { cwd, env: { ...process.env, ...unset, ...env } }))
    this.#runs.push(run)
    return run
  }

  start(args: string[], env: Record<string, string> = {}, cwd = this.root): Run {
    // As built, which starts in half the time of the source.
    return this.node([here('../dist/main.js'), ...args], env, cwd)
  }

  /** Runs the real command to its end. */
  async firesteel(args: string[], env: Record<string, string> = {}, cwd = this.root) {
    const run = this.start(args, env, cwd)
    const status = await run.status
    return { status, output: run.output, stdout: run.stdout }
  }

  async dev(args: string[] = [], env: Record<string, string> = {}) {
    const run = this.start(['dev', ...args], env)
    const url = await run.printed(/Dev server at (\S+)\n/)
    const text = async (path: string): Promise<string> => (await fetch(url + path)).text()
    return { run, url, text }
  }

  async remove(): Promise<void> {
    await Promise.all(this.#runs.map((run) => run.stop()))
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 })
  }
}
