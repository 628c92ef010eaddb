import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { hasPostgres, startPostgres } from '../packages/db/test/postgres-server.ts'
import { App, scaffoldApp } from './support/apps.ts'
import { scratch } from './support/folders.ts'
import { generate, installSettings } from './support/release.ts'
import { visit } from './support/visitor.ts'

const types = ['string', 'text', 'int', 'number', 'boolean', 'date', 'datetime']
const everyType = types.flatMap((type) => [`${type}:${type}`, `maybe_${type}:${type}?`])

async function generateBoth(app: App) {
  await app.firesteel('generate', 'resource', 'field-note', ...everyType)
  await app.firesteel('generate', 'room', 'lobby')
}

test('a running dev server picks up a resource and a room, and the app passes its checks', async () => {
  const app = await scaffoldApp('--yes', '--features', 'none')
  const dev = await app.serve('dev')
  const call = await visit(dev.url, 'register')

  await generateBoth(app)
  await expect
    .poll(async () => (await call('/api/lobby/rooms/main/messages')).status, { timeout: 60_000 })
    .toBe(200)
  const note = { string: 'a', text: 'b', int: 2 ** 40, number: 0.1, date: '2030-01-31' }
  const created = await call('/api/field-notes', { ...note, datetime: '2030-01-31T10:30:00+01:00' })
  expect(created.headers.get('location')).toBe('/api/field-notes/1')
  expect(await created.json()).toMatchObject({
    ...note,
    datetime: '2030-01-31T09:30:00.000Z',
    maybeInt: null,
  })

  await app.firesteel('generate', 'migration', 'add-nickname')
  await dev.printed(/Reloaded the server .*src\/db\/migrations\.ts\)/)
  app.edit('src/db/migrations/add-nickname.ts', (text) =>
    text.replaceAll('_db', 'db').replaceAll('// Such as: ', ''),
  )
  await dev.printed(/Reloaded the server .*add-nickname\.ts/)
  await dev.stop()
  // Its down drops the column, so this fails unless the dev server ran the up that was written later.
  expect(await app.firesteel('db', 'rollback')).toContain('Rolled back add-nickname')

  expect(await app.firesteel('routes')).toMatch(/^PATCH +\/api\/field-notes\/:id/m)
  await app.run('check')
  expect(await app.unitTests(['field-notes', 'lobby'])).toBe(10)
  expect(await app.browserTests(['field-notes', 'lobby'])).toBe(2)
})

test('awkward names give code that passes the checks, beside every feature', async () => {
  const app = await scaffoldApp('--yes')
  await app.firesteel('generate', 'resource', 'class', 'order:int', 'default:boolean')
  await app.firesteel('generate', 'resource', 'sheep', 'key:text?')
  await app.firesteel('generate', 'resource', 'message', 'name:string')
  await app.firesteel('generate', 'resource', 'person', 'length:number')
  await app.firesteel('generate', 'room', 'switch')
  const folders = ['classes', 'sheep', 'messages', 'people', 'switch']

  await app.run('check')
  expect(await app.unitTests(folders.map((name) => `features/${name}/`))).toBe(26)
  expect(
    await app.browserTests(
      folders.map((name) => `${name}.spec`),
      { E2E_TARGET: 'production' },
    ),
  ).toBe(5)
})

test.runIf(hasPostgres('generated code on PostgreSQL'))(
  'the generated tests pass on PostgreSQL',
  async () => {
    const postgres = await startPostgres()
    onTestFinished(() => postgres.stop())
    const cwd = scratch()
    const flags = ['--database', 'postgres', '--features', 'none', '--no-git']
    expect(await generate(['app', ...flags], { cwd, env: await installSettings() })).toMatchObject({
      code: 0,
    })
    const app = new App(join(cwd, 'app'))
    await generateBoth(app)

    expect(await app.unitTests(['field-notes', 'lobby'], { TEST_DATABASE_URL: postgres.url })).toBe(10)
    expect(await app.browserTests(['field-notes', 'lobby'], { E2E_DATABASE_URL: postgres.url })).toBe(2)
  },
)
