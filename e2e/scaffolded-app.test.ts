import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { installedApp, scaffoldApp } from './support/apps.ts'

test('the packed generator makes an installed app whose first commit holds all but its secret', async () => {
  const app = await installedApp()
  expect(await app.exec('git', ['status', '--porcelain'])).toBe('')
  const tracked = (await app.exec('git', ['ls-files'])).split('\n')
  expect(tracked).toEqual(
    expect.arrayContaining([
      '.gitignore',
      'package-lock.json',
      expect.stringMatching(/^vendor\/firesteel-\d/),
    ]),
  )
  expect(tracked).not.toContain('.env')
})

test("its lock file takes Firesteel from vendor/ alone, and names no registry's address", async () => {
  const locked = Object.entries(JSON.parse((await installedApp()).read('package-lock.json')).packages)
  const ours = locked.filter(([path]) => path.includes('firesteel'))
  expect(ours.length).toBeGreaterThanOrEqual(5)
  for (const [, { resolved }] of ours) expect(resolved).toMatch(/^file:vendor\//)
  expect(locked.filter(([, { resolved }]) => resolved)).toEqual(ours)
})

test('it passes its own check and its unit tests', async () => {
  const app = await scaffoldApp()
  await app.run('check')
  expect(await app.unitTests()).toBeGreaterThan(20)
})

// upgrading-code.slow.ts runs them all on the development server.
test('it passes its browser tests on its production build, whose first script is small', async () => {
  const app = await scaffoldApp()
  expect(await app.browserTests([], { E2E_TARGET: 'production' })).toBeGreaterThan(30)
  const scripts = app.read('dist/web/index.html').match(/assets\/[^"]+\.js/g)
  const sizes = scripts.map((path) => gzipSync(app.read(`dist/web/${path}`)).length)
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(110_000)
})
