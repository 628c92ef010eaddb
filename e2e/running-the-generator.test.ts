import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { defaultFeatures } from '../packages/cli/src/template/features.ts'
import { App } from './support/apps.ts'
import { checkout, filesOf, scratch } from './support/folders.ts'
import { run, start } from './support/processes.ts'
import { generate, generatorBin } from './support/release.ts'
import { commit, git } from './support/repository.ts'
import { standInNpm } from './support/stand-ins.ts'

const bare = ['--no-install', '--no-git']

test('with no terminal it takes the defaults, and each app gets a secret of its own', async () => {
  const cwd = scratch()
  expect((await generate(bare, { cwd })).code).toBe(0)
  await generate(['other', ...bare], { cwd })
  const secrets = ['my-app', 'other'].map(
    (name) => /^SECRET_KEY=(.{43})$/m.exec(readFileSync(join(cwd, name, '.env'), 'utf8'))[1],
  )
  expect(secrets[0]).not.toBe(secrets[1])
  expect(statSync(join(cwd, 'my-app/.env')).mode & 0o077).toBe(0)
  expect(readdirSync(join(cwd, 'my-app/src/features'))).toEqual(['accounts', ...defaultFeatures].sort())
})

test('a nested path with spaces and quotes works, and the commands it prints can be pasted', async () => {
  const [cwd, again] = [scratch(), scratch()]
  const path = "new/Zoë's $App"
  const { output } = await generate([path, '--features', 'chat', '--package-manager', 'pnpm', ...bare], {
    cwd,
  })
  expect(JSON.parse(new App(join(cwd, path)).read('package.json')).name).toBe('zoe-s-app')
  expect(await run('sh', ['-c', `${/cd .*/.exec(output)[0]} && pwd`], { cwd })).toBe(`${join(cwd, path)}\n`)
  await run('sh', ['-c', /node .*--no-start/.exec(output)[0]], { cwd: again })
  expect(filesOf(again)).toEqual(filesOf(cwd))
})

test('a dry run lists the files and writes none', async () => {
  const cwd = scratch()
  expect((await generate(['app', '--dry-run'], { cwd })).output).toContain('src/features/chat/routes.ts')
  expect(readdirSync(cwd)).toEqual([])
})

test('files in the way are listed, and nothing is written', async () => {
  const cwd = scratch()
  writeFileSync(join(cwd, 'README.md'), 'mine')
  writeFileSync(join(cwd, 'vendor'), 'mine')
  symlinkSync('nowhere', join(cwd, '.env'))
  const { code, output } = await generate(['.', ...bare], { cwd })
  expect(output).toContain('overwritten:\n  .env\n  README.md\n  vendor\nNothing was written.')
  expect([code, filesOf(cwd), readFileSync(join(cwd, 'README.md'), 'utf8')]).toEqual([
    1,
    ['.env', 'README.md', 'vendor'],
    'mine',
  ])
  expect((await generate(['README.md', ...bare], { cwd })).output).toContain('README.md is a file')
})

test('a folder with only .git is fine, also with no git identity and tarballs ignored everywhere', async () => {
  const [cwd, home] = [scratch(), scratch()]
  mkdirSync(join(home, 'git'))
  writeFileSync(join(home, 'git/ignore'), '*.tgz\n')
  const unset = ['AUTHOR_NAME', 'AUTHOR_EMAIL', 'COMMITTER_NAME', 'COMMITTER_EMAIL', 'CONFIG_GLOBAL']
  const env = {
    ...Object.fromEntries(unset.map((name) => [`GIT_${name}`, undefined])),
    HOME: home,
    XDG_CONFIG_HOME: home,
    GIT_CONFIG_NOSYSTEM: '1',
  }
  await run('git', ['init'], { cwd, env })
  expect((await generate(['.', '--no-install'], { cwd, env })).code).toBe(0)
  const committed = await run('git', ['ls-tree', '-r', '--name-only', 'HEAD'], { cwd, env })
  expect(committed.trim().split('\n').sort()).toEqual(filesOf(cwd).filter((path) => path !== '.env'))
})

test('inside a repository the app is part of it, unless that ignores its folder', async () => {
  const cwd = scratch()
  writeFileSync(join(cwd, '.gitignore'), 'scratch\n')
  await commit(cwd)
  expect((await generate(['apps/web', '--no-install'], { cwd })).output).toContain('yours to commit')
  await commit(cwd)
  const files = filesOf(join(cwd, 'apps/web')).filter((path) => path !== '.env')
  expect((await git(join(cwd, 'apps/web'), 'ls-files')).trim().split('\n').sort()).toEqual(files)
  await generate(['scratch/web', '--no-install'], { cwd })
  expect(['apps', 'scratch'].map((name) => existsSync(join(cwd, name, 'web/.git')))).toEqual([false, true])
})

test('without git, the app is made all the same', async () => {
  const result = await generate(['app', '--no-install'], { cwd: scratch(), env: { PATH: scratch() } })
  expect(result).toEqual({ code: 0, output: expect.stringContaining('git is not installed') })
})

test('a failed install shows its output and the command to retry, and keeps the app', async () => {
  const cwd = scratch()
  const { code, output } = await generate(['my app'], {
    cwd,
    env: standInNpm('echo "disk is full" >&2; exit 1'),
  })
  expect(output).toMatch(/disk is full[\s\S]*cd 'my app'\n +npm install/)
  expect([code, existsSync(join(cwd, 'my app/src/main.ts'))]).toEqual([1, true])
})

test('an interrupted install ends with what it started, exits with 130, and can be taken up again', async () => {
  const cwd = scratch()
  const env = standInNpm('sh -c "touch begun; exec sleep 600"; true')
  const generator = start(process.execPath, [await generatorBin(), 'app'], { cwd, env })
  await expect.poll(() => existsSync(join(cwd, 'app/begun'))).toBe(true)
  process.kill(generator.pid, 'SIGINT')
  expect(await generator.ended).toEqual({ code: 130, output: expect.stringContaining('The app is kept') })

  const again = await generate(['app', '--start'], { cwd, env: standInNpm('echo "$1 $2" >> calls') })
  expect([again.code, readFileSync(join(cwd, 'app/calls'), 'utf8')]).toEqual([
    0,
    'install --include=dev\nrun dev\n',
  ])
})

test('--upgrade says why a folder is not an app it can upgrade, and changes nothing', async () => {
  const cwd = scratch()
  expect(await generate(['--upgrade'], { cwd })).toEqual({
    code: 1,
    output: expect.stringContaining('is not a Firesteel app'),
  })
  writeFileSync(join(cwd, 'package.json'), '{ "dependencies": { "firesteel": "file:vendor/a.tgz", } }')
  expect(await generate(['--upgrade'], { cwd })).toEqual({
    code: 1,
    output: expect.stringContaining('package.json cannot be read as JSON'),
  })
  expect(readdirSync(cwd)).toEqual(['package.json'])
})

test('a wrong flag is an error that lists the right ones', async () => {
  const cwd = scratch()
  const result = await generate(['app', '--feature', 'chat'], { cwd })
  expect(result).toEqual({
    code: 1,
    output: expect.stringMatching(/Unknown flag --feature\. .*--features, --database/),
  })
  expect(readdirSync(cwd)).toEqual([])
})

test.each(['npm', 'pnpm', 'yarn', 'bun'])(
  "an app for %s is formatted, and has only that package manager's commands",
  async (manager) => {
    const cwd = scratch()
    await generate(['.', ...bare], { cwd, env: { npm_config_user_agent: `${manager}/1.0.0` } })
    const app = new App(cwd)
    await app.exec(join(checkout, 'node_modules/.bin/biome'), ['format'])
    for (const path of [
      'README.md',
      'AGENTS.md',
      'Dockerfile',
      'src/web/home.tsx',
      ...filesOf(cwd).filter((each) => each.startsWith('.github/workflows/')),
    ]) {
      const text = app.read(path).replace(new RegExp(`npm install --global (?=.*${manager})`), '')
      const named = text.replace(/\bnpx\b|package-lock|\.npmrc/g, ' npm ').match(/\b(npm|pnpm|yarn|bun)\b/g)
      expect([path, ...new Set(named)]).toEqual([path, manager])
    }
    // Before the install, npx would fetch whatever has that name on the registry.
    expect(filesOf(cwd).filter((path) => app.read(path).includes('npx firesteel'))).toEqual([])
  },
)
