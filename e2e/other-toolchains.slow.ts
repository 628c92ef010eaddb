import { existsSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { expect, test } from 'vitest'
import { App } from './support/apps.ts'
import { scratch } from './support/folders.ts'
import { run } from './support/processes.ts'
import { generatorBin, installSettings } from './support/release.ts'
import { visit } from './support/visitor.ts'

/** Settings that put the commands of a package from the registry first on PATH. */
async function withTool(spec, commands = 'node_modules/.bin') {
  const cwd = scratch()
  writeFileSync(join(cwd, 'package.json'), '{}')
  await run('npm', ['install', '--no-audit', '--no-fund', spec], { cwd })
  return { PATH: join(cwd, commands) + delimiter + process.env.PATH }
}

async function makeAndUse(manager, env) {
  const cwd = scratch()
  await run('node', [await generatorBin(), 'app', '--package-manager', manager], { cwd, env })
  const app = new App(join(cwd, 'app'), manager, env)
  await app.run('check')
  expect(await app.unitTests()).toBeGreaterThan(20)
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

test('an app works with pnpm, which runs only the install scripts that are allowed', async () => {
  const app = await makeAndUse('pnpm', { ...(await withTool('pnpm@12')), ...(await installSettings()) })
  expect(app.read('pnpm-lock.yaml')).not.toMatch(/tarball: http/)
  expect(existsSync(join(app.folder, 'package-lock.json'))).toBe(false)
})

// The registry has Node.js itself under this name for Linux only.
test.runIf(process.platform === 'linux')('an app works on Node.js 24, with nothing compiled', async () => {
  const node = `node-linux-${process.arch}`
  const app = await makeAndUse('npm', await withTool(`${node}@24`, `node_modules/${node}/bin`))
  expect(await app.exec('node', ['--version'])).toMatch(/^v24\./)
  expect(JSON.parse(app.read('node_modules/better-sqlite3/package.json')).version).toMatch(/^13\./)
  expect(existsSync(join(app.folder, 'node_modules/better-sqlite3/build/Release'))).toBe(false)
  expect(app.read('Dockerfile')).toContain('node:24')
})
