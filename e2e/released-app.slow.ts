import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { App } from './support/apps.ts'
import { filesOf, scratch } from './support/folders.ts'
import { keepCodes, keepData, keepPasskey, keepRow, keepTeam } from './support/kept-data.ts'
import { generatorBin } from './support/release.ts'
import { RELEASES, releasedApp, releasedGenerator, unpackVendor } from './support/released-app.ts'
import { commit } from './support/repository.ts'

const nextAccountSpec = `import { expect, test } from './support/fixtures.ts'
test("the next account in a tab is not shown the last one's rows", async ({ page, request, expectError }) => {
  expectError(/401/)
  await page.request.post('/api/books', { data: { title: 'Private' } })
  await page.goto('/books')
  await expect(page.getByText('Private')).toBeVisible()
  const next = { name: 'Next', email: crypto.randomUUID() + '@example.com', password: 'a long enough password' }
  // Signing out loads the page afresh, and a route that is set meanwhile may miss the new one.
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Sign out' }).click()])
  await expect(page.getByRole('button', { name: 'Sign out' })).toBeHidden()
  // Registering signs in, so it gets cookies of its own: the page may still be asking who is signed in.
  await expect(await request.post('/api/accounts/register', { data: next })).toBeOK()
  await page.route('/api/books*', () => {})
  await page.getByRole('navigation').getByRole('link', { name: 'Books' }).click()
  await page.getByLabel('Email').fill(next.email)
  await page.getByLabel('Password').fill(next.password)
  await page.keyboard.press('Enter')
  await expect(page.getByLabel('Search')).toBeVisible()
  expect(await page.getByRole('main').innerText()).toContain('Loading…')
})`

test('an app from the first release checks, builds, passes its tests and generates after --upgrade, and takes the new code', async () => {
  const app = await releasedApp()
  const expectData = await keepData(app, keepRow('/api/notes'))
  const code = () =>
    filesOf(app.folder)
      .filter((path) => /^(src|e2e)\//.test(path))
      .map((path) => app.read(path))
  const [before, released] = [code(), app.read('node_modules/firesteel/package.json')]

  await app.exec('node', [await generatorBin(), '--upgrade'])
  expect(app.read('node_modules/firesteel/package.json')).not.toBe(released)
  expect(code()).toEqual(before)
  expect(app.read('package.json')).not.toContain('@firesteel/app')
  await expectData()

  await app.firesteel('generate', 'resource', 'book', 'title:string', 'read:boolean')
  const related = ['book:ref', 'note:ref', 'cover:file', 'editor:ref=user?']
  await app.firesteel('generate', 'resource', 'review', 'body:text', ...related, '--scope', 'public')
  await app.firesteel('generate', 'room', 'hall')
  await app.run('check')
  await app.firesteel('db', 'seed')
  writeFileSync(join(app.folder, 'e2e/next-account.spec.ts'), nextAccountSpec)
  expect(await app.unitTests()).toBeGreaterThan(40)
  expect(await app.browserTests([], { E2E_TARGET: 'production' })).toBeGreaterThan(20)
  rmSync(join(app.folder, 'e2e/next-account.spec.ts'))

  await commit(app.folder)
  await app.exec('node', [await generatorBin(), '--upgrade', '--code'])
  await app.run('check')
  await expectData()
})

test('an app from the second release keeps its resources and data through --upgrade, and takes the new code', async () => {
  const app = new App(scratch())
  const features = ['--features', 'tasks,files,chat,teams,passkeys,oauth,two-factor']
  await app.exec('node', [await releasedGenerator(RELEASES.second), '.', '--no-install', ...features])
  // The test above shows that an upgrade installs what this unpacks.
  await unpackVendor(app)
  for (const command of [
    'resource note title:string cover:file?',
    'resource article title:string editor:ref=user? --scope public',
    'resource issue title:string scan:file? article:ref? --scope team',
    'field note stars:int?',
    'migration tidy-up',
    'room lobby',
    'room standup --scope team',
  ]) {
    await app.firesteel('generate', ...command.split(' '))
  }
  const expectData = await keepData(app, keepRow('/api/articles'), keepTeam, keepPasskey, keepCodes)

  await app.exec('node', [await generatorBin(), '--upgrade', '--no-install'])
  await unpackVendor(app)
  expect(app.read('package.json')).not.toContain('@firesteel/app')
  expect(app.read('e2e/support/mail.ts')).not.toContain('findMail')
  await app.run('check')
  await expectData()
  expect(await app.unitTests()).toBeGreaterThan(40)

  await commit(app.folder)
  const output = await app.exec('node', [await generatorBin(), '--upgrade', '--code', '--no-install'])
  await unpackVendor(app)
  expect(output).toMatch(/left off[\s\S]*idleTimeout[\s\S]*are on[\s\S]*limitInvitations/)
  expect(output).toContain('GET /api/users')
  expect(output).not.toContain('own copies')
  expect(app.read('e2e/support/mail.ts')).toContain('findMail')
  expect(app.read('src/resources/team-files.ts')).toContain('@firesteel/files/teams')
  await app.firesteel('generate', 'field', 'issue', 'proof:file?')
  await app.run('check')
  await expectData()
  await app.firesteel('db', 'seed')
  expect(await app.unitTests()).toBeGreaterThan(40)
})
