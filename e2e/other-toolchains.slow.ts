import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { skipping } from '../packages/core/test/programs.ts'
import { hasRedis, startRedis } from '../packages/redis/test/redis-server.ts'
import { App, asAUser } from './support/apps.ts'
import { scratch } from './support/folders.ts'
import { run, start } from './support/processes.ts'
import { generatorBin, installSettings } from './support/release.ts'
import { git } from './support/repository.ts'
import { firstOnPath, fromRegistry } from './support/tools.ts'
import { visit } from './support/visitor.ts'

const commandsOf = async (spec) => join(await fromRegistry(spec), '.bin')

async function makeAndUse(manager, env) {
  const cwd = scratch()
  await run('node', [await generatorBin(), 'app', '--package-manager', manager], { cwd, env })
  const app = new App(join(cwd, 'app'), manager, env)
  await app.run('check')
  // pnpm only starts the tests, and scaffolded-app.test.ts has them all on the same Node.js.
  const only = ['features/tasks', 'features/files', 'features/chat']
  expect(await (manager === 'pnpm' ? app.unitTests(only, asAUser) : app.unitTests())).toBeGreaterThan(15)
  await app.run('build')
  for (const script of ['dev', 'start']) {
    const server = await app.serve(script)
    const call = await visit(server.url, script === 'dev' ? 'register' : 'login')
    expect((await call('/api/tasks', { title: script })).status).toBe(201)
    expect((await fetch(server.url, { headers: { accept: 'text/html' } })).status).toBe(200)
    await server.stop()
  }
  expect(await app.exec('git', ['status', '--porcelain'])).toBe('')
  return app
}

/** Installs, builds and prunes a clone by the Dockerfile's commands, but for the one that installs a tool. */
async function deployClone({ folder }, manager, env) {
  const clone = new App(scratch(), manager, { ...env, CI: 'true' })
  await git(clone.folder, 'clone', folder, '.')
  for (const [, command] of clone.read('Dockerfile').matchAll(/^RUN (?!mkdir|npm install --global)(.*)/gm)) {
    await clone.exec('sh', ['-c', command])
  }
  expect(existsSync(join(clone.folder, 'node_modules/vite'))).toBe(false)
  await visit((await clone.serve('start', { SECRET_KEY: 'k'.repeat(40) })).url, 'register')
  return clone
}

/** `@firesteel/app` loads it, and must find it wherever the package manager has put the two. */
async function addRedis(app, manager, env) {
  if (!hasRedis(`adding a store with ${manager}`)) return
  const redis = await startRedis()
  onTestFinished(() => redis.stop())
  const settings = { REDIS_URL: redis.url }
  const launch = start(manager, ['run', 'start'], {
    cwd: app.folder,
    env: { ...env, ...settings, PORT: '0' },
  })
  const [, command] = await launch.printed(new RegExp(`${manager} (add \\S+\\.tgz)|Listening on`))
  expect(command, launch.output).toBeDefined()
  await app.exec(manager, command.split(' '))
  for (const script of ['start', 'dev']) {
    const server = await app.serve(script, settings)
    await server.printed(/room bus in redis/)
    await server.stop()
  }
}

test('an app works with pnpm, which runs only the install scripts that are allowed', async () => {
  const env = { ...firstOnPath(await commandsOf('pnpm@12')), ...(await installSettings()) }
  const app = await makeAndUse('pnpm', env)
  expect(app.read('pnpm-lock.yaml')).not.toMatch(/tarball: http/)
  expect(existsSync(join(app.folder, 'package-lock.json'))).toBe(false)
  await addRedis(app, 'pnpm', env)
})

// Node.js 22 comes with npm 10, which knows nothing of allowScripts.
for (const [node, manager, spec, lockFile] of [
  [22, 'npm', undefined, 'package-lock.json'],
  [24, 'bun', 'bun@1', 'bun.lock'],
  [26, 'yarn', '@yarnpkg/cli-dist@4', 'yarn.lock'],
]) {
  const title = `an app works on Node.js ${node} with ${manager}, with nothing compiled`
  const nodeFolder = process.env[`NODE_${node}_BIN`]
  const advice = `Set NODE_${node}_BIN to the folder that holds the node command of that version.`

  test.runIf(nodeFolder || skipping(`"${title}"`, advice))(title, async () => {
    const env = firstOnPath(spec && (await commandsOf(spec)), nodeFolder)
    const app = await makeAndUse(manager, env)
    expect(await app.exec('node', ['--version'])).toMatch(`v${node}.`)
    if (!spec) expect(await app.exec('npm', ['--version'])).toMatch(/^10\./)
    expect(app.read('Dockerfile')).toContain(`node:${node}`)
    expect(await git(app.folder, 'ls-files', '*lock*', ':!*/*')).toBe(`${lockFile}\n`)
    // npm also notes where each package asks for funding.
    expect(app.read(lockFile)).not.toMatch(/https?(:|%3A)\S+\.tgz/)
    for (const each of [app, await deployClone(app, manager, env)]) {
      expect(JSON.parse(each.read('node_modules/better-sqlite3/package.json')).version).toMatch(/^13\./)
      expect(existsSync(join(each.folder, 'node_modules/better-sqlite3/build'))).toBe(false)
    }
    // e2e/stores/adding-a-store.slow.ts does this with npm.
    if (spec) await addRedis(app, manager, env)
  })
}
