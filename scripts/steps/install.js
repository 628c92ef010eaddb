import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { runNpm, StepFailed } from './run.js'
import { root } from './workspace.js'

function checkNode() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number)
  if (major > 20 || (major === 20 && minor >= 19)) return
  throw new StepFailed(`Firesteel needs Node.js 20.19 or later, and this is ${process.versions.node}.`)
}

/** @param {string} file */
function lockedPackages(file) {
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {}
}

function isInstalled() {
  const installed = lockedPackages(join(root, 'node_modules', '.package-lock.json'))
  return Object.entries(lockedPackages(join(root, 'package-lock.json'))).every(
    ([path, { version, optional, devOptional }]) =>
      !path.includes('node_modules/') ||
      optional ||
      devOptional ||
      (path in installed && installed[path].version === version),
  )
}

/** Installs the checkout's dependencies unless they match the lock file. No native module is compiled. */
export function install() {
  checkNode()
  if (isInstalled()) return
  console.error("Installing the checkout's dependencies")
  // `npm ci` would throw away a native module that is already compiled.
  const command = existsSync(join(root, 'node_modules', '.package-lock.json'))
    ? ['install', '--no-save']
    : ['ci']
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error']
  runNpm([...command, ...flags])
}

/** Makes the checkout's own SQLite driver loadable, which only its tests need. */
export function installSqlite() {
  const probe = `new (require('better-sqlite3'))(':memory:').close()`
  if (spawnSync(process.execPath, ['-e', probe], { cwd: root }).status === 0) return
  console.error('Getting the SQLite driver. Where it has to be compiled, that takes a minute or two.')
  runNpm(['rebuild', 'better-sqlite3'])
}
