import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { App } from './support/apps.ts'
import { checkout, filesOf, scratch } from './support/folders.ts'
import { run, startServer } from './support/processes.ts'
import { generate, installSettings, tarball } from './support/release.ts'
import { visit } from './support/visitor.ts'

const flags = ['--features', 'tasks', '--no-install', '--no-git']

/** What a clone would hold if all that is in the checkout were committed: nothing installed, nothing built. */
async function freshClone() {
  const cwd = join(scratch(), 'firesteel')
  const listed = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: checkout,
  })
  for (const path of listed.split('\0')) {
    if (path && existsSync(join(checkout, path))) cpSync(join(checkout, path), join(cwd, path))
  }
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false']
  for (const args of [['init'], ['add', '--all'], [...identity, 'commit', '-m', 'All']])
    await run('git', args, { cwd })
  return cwd
}

async function expectedFiles() {
  const cwd = scratch()
  await generate(['.', ...flags], { cwd })
  return filesOf(cwd)
}

/** npx keeps what it installs in npm's cache, where a test should leave nothing. The downloads are shared. */
async function ownCache() {
  const [cache, usual] = [scratch(), (await run('npm', ['config', 'get', 'cache'], { cwd: checkout })).trim()]
  mkdirSync(join(usual, '_cacache'), { recursive: true })
  symlinkSync(join(usual, '_cacache'), join(cache, '_cacache'))
  return { ...(await installSettings()), npm_config_cache: cache, npm_config_audit: 'false' }
}

test('npm start takes a fresh clone to a running app, which needs the clone no more', async () => {
  const cwd = await freshClone()
  const env = await installSettings()
  const first = await startServer('npm', ['start', '--', '../my-app'], { cwd, env })
  expect((await (await visit(first.url, 'register'))('/api/tasks', { title: 'Kept' })).status).toBe(201)
  await first.stop()
  await expect(fetch(first.url)).rejects.toThrow()
  expect(await run('git', ['status', '--porcelain'], { cwd })).toBe('')

  const second = await startServer('npm', ['start', '--', '../my-app'], { cwd, env })
  expect(second.output).not.toMatch(/Installing|Building|Wrote/)
  expect(await (await (await visit(second.url, 'login'))('/api/tasks')).text()).toContain('Kept')
  await second.stop()

  // Offline, so that no package of that name is fetched should the one in the checkout go unfound.
  const output = await run('npm', ['create', 'firesteel', '../other', '--offline', '--', ...flags], {
    cwd,
    env: await ownCache(),
  })
  expect(output).toContain('npm create firesteel ../other -- --features tasks')
  expect(filesOf(join(cwd, '../other'))).toEqual(await expectedFiles())

  const app = new App(join(cwd, '../my-app'))
  rmSync(cwd, { recursive: true })
  expect(await app.run('build')).toContain('dist')
})

test('npx runs it from its tarball', async () => {
  const [cwd, file] = [scratch(), await tarball('create-firesteel')]
  const output = await run(
    'npx',
    ['--yes', '--offline', '--package', file, 'create-firesteel', 'app', ...flags],
    { cwd, env: await ownCache() },
  )
  expect(output).toContain(`npx --package ${file} create-firesteel app --features tasks`)
  expect(filesOf(join(cwd, 'app'))).toEqual(await expectedFiles())
})

test('npx runs it from a git repository', async () => {
  const [cwd, source] = [scratch(), `git+file://${await freshClone()}`]
  const output = await run('npx', ['--yes', source, 'app', ...flags], { cwd, env: await ownCache() })
  expect(output).toContain(`npx --package ${source} create-firesteel app --features tasks`)
  expect(filesOf(join(cwd, 'app'))).toEqual(await expectedFiles())
})
