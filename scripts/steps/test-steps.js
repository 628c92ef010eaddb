import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, existsSync, mkdtempSync, readFileSync, rmSync, statfsSync } from 'node:fs'
import { freemem, tmpdir } from 'node:os'
import { join } from 'node:path'
import { build } from './build.js'
import { install } from './install.js'
import { runTool, StepFailed } from './run.js'
import { root } from './workspace.js'

/**
 * Installs and builds whatever the tests need. Where SQLite must be compiled, that goes on meanwhile on one core.
 * @returns {Promise<() => Promise<void>>} a way to wait for it
 */
export async function beginPreparing() {
  install()
  const compiler = spawn(process.execPath, [join(root, 'scripts/sqlite.js')], { stdio: 'inherit' })
  const ended = once(compiler, 'exit')
  await build()
  return async () => {
    if ((await ended)[0] !== 0) throw new StepFailed('The SQLite driver could not be installed.')
  }
}

export async function prepare() {
  await (await beginPreparing())()
}

/**
 * A temporary folder for one run. Tests make and delete a great many files, so it is in memory where there is plenty
 * that can hold programs, unless TMPDIR asks for another place.
 */
function makeRunFolder() {
  const memory = '/dev/shm'
  const mount =
    existsSync('/proc/mounts') && /^\S+ \/dev\/shm .*/m.exec(readFileSync('/proc/mounts', 'utf8'))?.[0]
  const { bavail, bsize } = mount && !mount.includes('noexec') ? statfsSync(memory) : { bavail: 0, bsize: 0 }
  const isRoomy = Math.min(bavail * bsize, freemem()) > 10 * 2 ** 30
  const folder = mkdtempSync(join(isRoomy && !process.env.TMPDIR ? memory : tmpdir(), 'firesteel-'))
  // As /tmp is, since some servers run as another user.
  chmodSync(folder, 0o1777)
  return folder
}

/**
 * When it fails, its message names the tests.
 * @param {string[]} args
 */
export function vitest(args) {
  const inCi = process.env.CI && process.env.CI !== 'false'
  const ours = ['failures.js', ...(inCi ? ['no-skips.js'] : [])].map((name) =>
    join(root, 'scripts/checks', name),
  )
  const reporters = ['default', ...ours].flatMap((reporter) => ['--reporter', reporter])
  const folder = makeRunFolder()
  const file = join(folder, 'failures')
  try {
    runTool('vitest', ['run', ...reporters, ...args], {
      env: { ...process.env, FAILURES_FILE: file, TMPDIR: folder },
    })
  } catch (error) {
    if (!(error instanceof StepFailed)) throw error
    throw new StepFailed(`vitest failed.${existsSync(file) ? readFileSync(file, 'utf8') : ''}`)
  } finally {
    if (!process.env.E2E_KEEP) rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
  }
}

/**
 * Runs every step even after one fails, so that one run shows all that is wrong.
 * The failures come last, since the end of a long log may be all that is kept.
 * @param {Record<string, () => unknown>} steps
 */
export async function runSteps(steps) {
  const results = []
  for (const [name, step] of Object.entries(steps)) {
    console.log(`\n== ${name}`)
    const began = Date.now()
    let failure
    try {
      await step()
    } catch (error) {
      if (!(error instanceof StepFailed)) throw error
      failure = error.message
    }
    results.push({ name, failure, seconds: Math.round((Date.now() - began) / 1000) })
  }
  console.log()
  for (const { name, failure, seconds } of results)
    console.log(`${failure ? 'FAILED' : 'passed'}  ${name} (${seconds} s)`)
  const failures = results.flatMap(({ failure }) => failure ?? [])
  if (failures.length > 0) throw new StepFailed(failures.join('\n'))
}
