import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { basename, join } from 'node:path'
import { readManifest, root } from './workspace.js'

/** @typedef {import('node:child_process').SpawnSyncOptions} Options */

/** A failure that has already been explained, so it is shown without a stack. */
export class StepFailed extends Error {}

/**
 * Runs a script's body, and turns a failed step into a message and an exit code.
 * @param {() => unknown} body
 */
export async function script(body) {
  try {
    await body()
  } catch (error) {
    const misuse = error instanceof Error && 'code' in error && `${error.code}`.startsWith('ERR_PARSE_ARGS')
    if (!(error instanceof StepFailed) && !misuse) throw error
    console.error(`\n${/** @type {Error} */ (error).message}`)
    process.exitCode = 1
  }
}

/**
 * @param {string} what names the command in the message
 * @param {string} command
 * @param {string[]} args
 * @param {Options} [options]
 * @returns {string} what it printed, where `stdio` pipes that
 */
export function run(what, command, args, options = {}) {
  const result = spawnSync(command, args, { cwd: root, stdio: 'inherit', maxBuffer: 2 ** 28, ...options })
  if (result.signal === 'SIGINT') process.exit(130)
  if (result.status === 0) return `${result.stdout ?? ''}`
  const output = `${result.stdout ?? ''}${result.stderr ?? ''}${result.error?.message ?? ''}`
  throw new StepFailed(`${output}${what} failed.`)
}

/**
 * Runs an installed package's command through Node, which needs no shell on any system.
 * @param {string} name the package
 * @param {string[]} args
 * @param {Options} [options]
 */
export function runTool(name, args, options) {
  const folder = join(root, 'node_modules', name)
  const { bin } = readManifest(folder)
  const [command, file] = typeof bin === 'string' ? [name, bin] : (Object.entries(bin)[0] ?? [])
  return run(`${command} ${args.join(' ')}`, process.execPath, [join(folder, file), ...args], options)
}

/**
 * @param {string[]} args
 * @param {Options} [options]
 */
export function runNpm(args, options) {
  const what = `npm ${args[0]}`
  const cli = process.env.npm_execpath
  if (cli && basename(cli) === 'npm-cli.js' && existsSync(cli)) {
    return run(what, process.execPath, [cli, ...args], options)
  }
  if (process.platform !== 'win32') return run(what, 'npm', args, options)
  return run(what, `npm ${args.map((arg) => `"${arg}"`).join(' ')}`, [], { ...options, shell: true })
}
