import { join } from 'node:path'
import { build } from './build.js'
import { install, installSqlite } from './install.js'
import { runTool, StepFailed } from './run.js'
import { root } from './workspace.js'

/** Installs and builds whatever the tests need. */
export async function prepare() {
  install()
  await build()
  installSqlite()
}

/** @param {string[]} args */
export function vitest(args) {
  const inCi = process.env.CI && process.env.CI !== 'false'
  const reporters = inCi
    ? ['--reporter', 'default', '--reporter', join(root, 'scripts/checks/no-skips.js')]
    : []
  runTool('vitest', ['run', ...reporters, ...args])
}

/**
 * Runs every step even after one fails, so that one run shows all that is wrong.
 * @param {Record<string, () => unknown>} steps
 */
export function runSteps(steps) {
  const results = Object.entries(steps).map(([name, step]) => {
    console.log(`\n== ${name}`)
    const began = Date.now()
    let passed = true
    try {
      step()
    } catch (error) {
      if (!(error instanceof StepFailed)) throw error
      console.error(error.message)
      passed = false
    }
    return { name, passed, seconds: Math.round((Date.now() - began) / 1000) }
  })
  console.log()
  for (const { name, passed, seconds } of results)
    console.log(`${passed ? 'passed' : 'FAILED'}  ${name} (${seconds} s)`)
  if (results.some(({ passed }) => !passed)) process.exitCode = 1
}
