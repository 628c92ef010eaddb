import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { hasProgram } from '../packages/core/test/programs.ts'
import { checkout, scratch } from './support/folders.ts'
import { attempt } from './support/processes.ts'
import { generate } from './support/release.ts'
import { firstOnPath } from './support/tools.ts'

const actionlint = {
  title: 'actionlint',
  command: 'actionlint',
  setting: 'ACTIONLINT_BIN',
  advice: "Install conda-forge's actionlint",
}
const workflow = '.github/workflows/ci.yml'

async function expectValidOnEverySystem(cwd) {
  const env = firstOnPath(process.env.ACTIONLINT_BIN)
  expect(await attempt('actionlint', [workflow], { cwd, env })).toEqual({ code: 0, output: '' })
  const text = readFileSync(join(cwd, workflow), 'utf8')
  expect(text.match(/\w+(?=-latest)/g)).toEqual(['ubuntu', 'macos', 'windows'])
  // Earlier releases of these actions run on Node.js 20, which the runners have dropped.
  expect(text).not.toMatch(/actions\/[\w-]+@v[1-5]\b|node-version: 2[01]\b/)
  return text
}

describe.runIf(hasProgram(actionlint, 'the check of the workflows'))('actionlint passes', () => {
  test("the repository's workflow", () => expectValidOnEverySystem(checkout))

  test.each(
    ['npm', 'pnpm', 'yarn', 'bun'].flatMap((manager) => [
      [manager, 'sqlite'],
      [manager, 'postgres'],
    ]),
  )('the workflow of an app for %s and %s', async (manager, database) => {
    const cwd = scratch()
    const flags = ['--package-manager', manager, '--database', database, '--no-install', '--no-git']
    expect(await generate(['.', ...flags], { cwd })).toMatchObject({ code: 0 })
    const text = await expectValidOnEverySystem(cwd)
    expect(/docker compose up .*&& (\w+)/.exec(text)?.[1]).toBe(database === 'postgres' ? manager : undefined)
  })
})
