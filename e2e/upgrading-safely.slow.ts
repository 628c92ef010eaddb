import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { App, scaffoldApp } from './support/apps.ts'
import { scratch } from './support/folders.ts'
import { attempt, start } from './support/processes.ts'
import { generate } from './support/release.ts'
import { commit, contentsOf } from './support/repository.ts'
import { generatorWith, standInNpm } from './support/stand-ins.ts'

const fix = '// A fix.\n'
const laterGenerator = () =>
  generatorWith((text) => {
    for (const path of ['src/main.ts', 'src/features/tasks/routes.ts']) text[path] = fix + text[path]
    text['src/new.ts'] = fix
    text['package.json'] = text['package.json'].replace('"zod"', '"newcomer": "1.0.0", "zod"')
  })

async function appIn(cwd: string, ...flags: string[]): Promise<App> {
  await generate(['app', '--no-install', ...flags], { cwd })
  return new App(join(cwd, 'app'))
}

async function upgrade({ folder }: App, flags = ['--no-install'], env = {}) {
  return attempt(process.execPath, [await laterGenerator(), '--upgrade', '--code', ...flags], {
    cwd: folder,
    env,
  })
}

const result = (code: number, output: RegExp) => ({ code, output: expect.stringMatching(output) })

test('a conflict is marked and listed, the rest is merged, and another run waits for it to be settled', async () => {
  const app = await appIn(scratch())
  app.edit('src/main.ts', (text) => text.replace(/^/, '// Mine.\n'))
  writeFileSync(join(app.folder, 'src/new.ts'), '// Mine.\n')
  await commit(app.folder)
  const before = contentsOf(app.folder)
  expect(await upgrade(app, ['--dry-run'])).toEqual(result(1, /conflict +src\/new\.ts[\s\S]*dry run/))
  expect(contentsOf(app.folder)).toEqual(before)

  expect(await upgrade(app)).toEqual(result(1, /has a conflict for you to settle:\n +src\/new\.ts/))
  expect(app.read('src/new.ts')).toBe(`<<<<<<< yours\n// Mine.\n=======\n${fix}>>>>>>> template\n`)
  expect(app.read('src/main.ts')).toBe(before['src/main.ts'].replace('\n', `\n${fix}`))
  await commit(app.folder)
  expect(await upgrade(app)).toEqual(result(1, /not finished[\s\S]*src\/new\.ts/))
  app.edit('src/new.ts', () => '// Mine.\n')
  expect(await upgrade(app)).toEqual(result(0, /Nothing to do/))
})

test('the new code takes the style of the app in the current folder', async () => {
  const app = await scaffoldApp('--features', 'tasks')
  app.edit('biome.json', (text) => text.replace('"asNeeded"', '"always"'))
  await app.exec('node_modules/.bin/biome', ['check', '--write'])
  expect(await upgrade(app)).toEqual(result(0, /Upgraded/))
  expect(app.read('src/main.ts')).toContain(fix)
  await app.exec('node_modules/.bin/biome', ['format'])
})

test('a feature that was deleted by hand does not come back', async () => {
  const [app, without] = [await appIn(scratch()), await appIn(scratch(), '--features', 'files,chat')]
  for (const path of Object.keys(contentsOf(app.folder)).filter((each) => /^(src|e2e)\//.test(each))) {
    if (existsSync(join(without.folder, path))) writeFileSync(join(app.folder, path), without.read(path))
    else rmSync(join(app.folder, path))
  }
  await commit(app.folder)
  const { code, output } = await upgrade(app)
  expect([code, output]).toEqual([0, expect.not.stringContaining('tasks')])
})

test("in a workspace, only the app's own changes must be committed, and the workspace's manager installs", async () => {
  const top = scratch()
  const app = await appIn(top, '--no-git')
  writeFileSync(join(top, 'package.json'), '{ "workspaces": ["app"] }')
  writeFileSync(join(top, 'yarn.lock'), '')
  await commit(top)
  writeFileSync(join(top, 'notes.txt'), 'Not committed')
  writeFileSync(join(app.folder, 'notes.txt'), 'Not committed')
  const before = contentsOf(top)
  expect(await upgrade(app)).toEqual(result(1, /uncommitted changes:\n +app\/notes\.txt\nNothing/))
  expect(contentsOf(top)).toEqual(before)
  rmSync(join(app.folder, 'notes.txt'))
  expect(await upgrade(app)).toEqual(result(0, /yarn install/))
})

test('with no repository the old files are copied aside, and with no git nothing changes', async () => {
  const app = await appIn(scratch(), '--no-git')
  const before = contentsOf(app.folder)
  expect(await upgrade(app, [], { PATH: scratch() })).toEqual(result(1, /needs git/))
  expect(contentsOf(app.folder)).toEqual(before)
  const { output } = await upgrade(app, ['--no-install'], { TMPDIR: scratch() })
  const [, copies] = /old versions are in (.+)/.exec(output)
  expect(readFileSync(join(copies, 'src/main.ts'), 'latin1')).toBe(before['src/main.ts'])
  expect(app.read('src/main.ts')).toContain(fix)
})

test('Ctrl-C during the install undoes everything, and a failed install keeps the merge', async () => {
  const app = await appIn(scratch())
  const before = contentsOf(app.folder)
  const generator = start(process.execPath, [await laterGenerator(), '--upgrade', '--code'], {
    cwd: app.folder,
    env: standInNpm('echo half > package-lock.json; exec sleep 600'),
  })
  await expect.poll(() => existsSync(join(app.folder, 'package-lock.json')), { timeout: 60_000 }).toBe(true)
  expect(await generator.stop()).toEqual(result(130, /files are as they were/))
  expect(contentsOf(app.folder)).toEqual(before)

  expect(await upgrade(app, [], standInNpm('echo offline; exit 1'))).toEqual(
    result(1, /offline[\s\S]*npm install/),
  )
  expect(app.read('package.json')).toContain('newcomer')
})

test('without --code it changes none, and says how many files have fixes', async () => {
  const app = await appIn(scratch(), '--features', 'chat')
  const before = contentsOf(app.folder)
  const output = await app.exec('node', [await laterGenerator(), '--upgrade'])
  expect(output).toMatch(/code fixes for this app, in 3 files[\s\S]*--upgrade --code/)
  expect(contentsOf(app.folder)).toEqual(before)
})
