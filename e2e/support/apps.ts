import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { onPath } from '../../packages/cli/src/browser/installed-browser.ts'
import { hasPostgres, startPostgres } from '../../packages/db/test/postgres-server.ts'
import { checkout, linkTree, once, scratch } from './folders.ts'
import { attempt, type Options, type Result, type Running, run, startServer } from './processes.ts'
import { generatorBin, installSettings } from './release.ts'

type Env = Options['env']

/** Where other files keep the cores busy, a second worker would only add its own start. */
const workers = process.env.APP_WORKERS ?? '1'

/** Chromium without its windows, where that is installed, opens a page in half the time. */
const browser = process.env.BROWSER_PATH ?? onPath('chromium-headless-shell', process.env)

/** Settings that make an app's suites quicker. One test of each kind goes without them, as a user does. */
export const quickly: Env = {
  NODE_OPTIONS: `--require ${JSON.stringify(join(checkout, 'packages/core/test/cheap-scrypt.cjs'))}`,
  BROWSER_PATH: browser,
}
export const asAUser: Env = { NODE_OPTIONS: undefined, BROWSER_PATH: process.env.BROWSER_PATH }

/** A generated app, and what a user does in its folder. */
export class App {
  readonly folder: string
  readonly #manager: string
  readonly #env: Env

  constructor(folder: string, manager = 'npm', env: Env = {}) {
    this.folder = folder
    this.#manager = manager
    this.#env = env
  }

  read(path: string): string {
    return readFileSync(join(this.folder, path), 'utf8')
  }

  edit(path: string, change: (text: string) => string): void {
    const edited = change(this.read(path))
    if (edited === this.read(path)) throw new Error(`The edit changes nothing in ${path}.`)
    writeFileSync(join(this.folder, path), edited)
  }

  /** Runs any command in the app's folder. It must succeed. */
  exec(command: string, args: string[], env?: Env): Promise<string> {
    return run(command, args, this.#options(env))
  }

  /** Runs one of the app's scripts. It must succeed. */
  run(script: string, args: string[] = [], env?: Env): Promise<string> {
    return this.exec(this.#manager, ['run', script, ...(this.#manager === 'npm' ? ['--'] : []), ...args], env)
  }

  /** Runs a script that may fail. */
  attempt(script: string): Promise<Result> {
    return attempt(this.#manager, ['run', script], this.#options())
  }

  /** Runs the app's own `firesteel` command. */
  firesteel(...args: string[]): Promise<string> {
    return this.exec(join(this.folder, 'node_modules/.bin/firesteel'), args)
  }

  /** Starts `dev` or `start` on a free port, until the test ends. */
  serve(script: 'dev' | 'start', env?: Env): Promise<Running & { url: string }> {
    return startServer(this.#manager, ['run', script], this.#options(env))
  }

  /** Runs the unit tests, of which none may fail or be skipped, and says how many passed. */
  async unitTests(args: string[] = [], env?: Env): Promise<number> {
    const report = join(scratch(), 'report.json')
    const output = await this.run(
      'test',
      [
        '--reporter=default',
        '--reporter=json',
        `--maxWorkers=${workers}`,
        '--testTimeout=120000',
        `--outputFile=${report}`,
        ...(env === asAUser ? [] : ['--no-isolate']),
        ...args,
      ],
      { ...quickly, ...env },
    )
    const { numPassedTests, numTotalTests } = JSON.parse(readFileSync(report, 'utf8'))
    if (numPassedTests !== numTotalTests) throw new Error(`Some of the app's tests were skipped:\n${output}`)
    return numPassedTests
  }

  /** Runs the Playwright specs, of which none may fail, be skipped or need a retry, and says how many passed. */
  async browserTests(args: string[] = [], env?: Env): Promise<number> {
    const report = join(scratch(), 'report.json')
    const output = await this.run('test:e2e', ['--reporter=list,json', `--workers=${workers}`, ...args], {
      ...quickly,
      ...env,
      PLAYWRIGHT_JSON_OUTPUT_NAME: report,
    })
    const { expected, skipped, flaky } = JSON.parse(readFileSync(report, 'utf8')).stats
    if (skipped + flaky > 0) throw new Error(`Some of the app's specs were skipped or retried:\n${output}`)
    return expected
  }

  #options(env?: Env): Options {
    return { cwd: this.folder, env: { ...this.#env, ...env } }
  }
}

/** The app that the packed generator makes by default, installed for real once in a run. Do not change it. */
export async function installedApp(): Promise<App> {
  const folder = await once('installed', async (cwd) => {
    await run(process.execPath, [await generatorBin(), 'my-app', '--yes'], {
      cwd,
      env: await installSettings(),
    })
  })
  return new App(join(folder, 'my-app'))
}

/** A fresh app of one's own, made with these flags. Its packages are those of `installedApp`, or else the checkout's. */
export async function scaffoldApp(...flags: string[]): Promise<App> {
  const cwd = scratch()
  await run(process.execPath, [await generatorBin(), 'my app', '--no-install', '--no-git', ...flags], { cwd })
  const app = new App(join(cwd, 'my app'))
  linkTree(join((await installedApp()).folder, 'node_modules'), join(app.folder, 'node_modules'))
  linkMissing(app)
  return app
}

/** Gives an app one of the checkout's packages, if it lacks that. */
export function linkPackage(app: App, name: string): void {
  const path = join(app.folder, 'node_modules', name)
  if (existsSync(path)) return
  mkdirSync(dirname(path), { recursive: true })
  symlinkSync(join(checkout, 'node_modules', name), path)
}

/** Stands in for an install of the packages that optional features bring. */
export function linkMissing(app: App): void {
  const { dependencies, devDependencies } = JSON.parse(app.read('package.json'))
  for (const name of Object.keys({ ...dependencies, ...devDependencies })) linkPackage(app, name)
}

/** Gives an app the driver and a server, and returns the server's URL. */
export async function addPostgres(app: App) {
  if (!hasPostgres('generated code on PostgreSQL')) return undefined
  const postgres = await startPostgres()
  onTestFinished(() => postgres.stop())
  linkPackage(app, 'pg')
  app.edit('package.json', (text) => text.replace('"dependencies": {', '$& "pg": "*",'))
  return postgres.url
}
