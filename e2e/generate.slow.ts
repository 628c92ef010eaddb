import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { validate } from '@readme/openapi-parser'
import { expect, onTestFailed, test } from 'vitest'
import { addPostgres, scaffoldApp } from './support/apps.ts'
import { checkout } from './support/folders.ts'
import { randomModel } from './support/random-model.ts'
import { visit } from './support/visitor.ts'

const types = ['string', 'text', 'int', 'number', 'boolean', 'date', 'datetime']
const everyType = types.flatMap((type) => [`${type}:${type}`, `maybe_${type}:${type}?`])

const tracker = [
  'resource project name:string:unique status:enum=planned,active,done description:text?',
  'resource label name:string:unique',
  'resource issue title:string body:text? status:enum=open,doing,closed project:ref labels:refs parent:ref=issue? assignee:ref=user? due:date? screenshot:file?',
  'field issue estimate:decimal? urgent:boolean',
  'resource tag name:string:unique --scope public',
  'resource article title:string slug:string:unique body:text tags:refs cover:file? source:url? project:ref? --scope public',
  'resource comment body:text article:ref:cascade picture:file? --scope public',
  'resource bookmark article:ref:unique reviewer:ref=user --api',
  'field bookmark sharer:ref=user:cascade readers:refs=user',
  'field label tag:ref?',
]

test('a running dev server picks up a resource, a field and a room, and the app passes its checks', async () => {
  const app = await scaffoldApp('--yes', '--features', 'none')
  const dev = await app.serve('dev')
  const call = await visit(dev.url, 'register')

  await app.firesteel('generate', 'resource', 'field-note', ...everyType)
  await app.firesteel('generate', 'room', 'lobby')
  await expect
    .poll(async () => (await call('/api/lobby/rooms/main/messages')).status, { timeout: 60_000 })
    .toBe(200)
  const note = { string: 'a', text: 'b', int: 2 ** 40, number: 0.1, date: '2030-01-31' }
  const created = await call('/api/field-notes', { ...note, datetime: '2030-01-31T10:30:00+01:00' })
  expect(created.headers.get('location')).toBe('/api/field-notes/1')
  const saved = await created.json()
  expect(saved).toEqual({
    ...note,
    ...Object.fromEntries(types.map((type) => [`maybe${type[0].toUpperCase()}${type.slice(1)}`, null])),
    id: 1,
    boolean: false,
    datetime: '2030-01-31T09:30:00.000Z',
    createdAt: expect.any(String),
  })

  const more = [
    'place:string',
    'kind:enum=bird,tree',
    'code:string:unique',
    'price:decimal?',
    'seen:refs=field-note',
  ]
  await app.firesteel('generate', 'field', 'field-note', ...more)
  await expect
    .poll(async () => (await call('/api/field-notes?kind=bird')).json(), { timeout: 60_000 })
    .toEqual({
      items: [{ ...saved, place: '', kind: 'bird', code: null, price: null, seenIds: [], seen: [] }],
      nextCursor: null,
    })
  const document = await (await call('/openapi.json')).json()
  const { get, patch } = { ...document.paths['/api/field-notes/{id}'], ...document.paths['/api/field-notes'] }
  expect(get.parameters.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['kind', 'seenId', 'q', 'sort']),
  )
  expect(patch.parameters.map(({ name }) => name.toLowerCase())).toContain('if-match')
  expect(Object.keys(patch.responses)).toEqual(expect.arrayContaining(['200', '400', '404', '409', '412']))
  expect(await validate(document)).toMatchObject({ valid: true })

  await app.firesteel('generate', 'migration', 'add-nickname')
  await dev.printed(/Reloaded the server .*src\/features\.ts\)/)
  app.edit('src/db/migrations/add-nickname.ts', (text) =>
    text.replaceAll('_db', 'db').replaceAll('// Such as: ', ''),
  )
  await dev.printed(/Reloaded the server .*add-nickname\.ts/)
  await dev.stop()
  // Its down drops the column, so this fails unless the dev server ran the up that was written later.
  expect(await app.firesteel('db', 'rollback')).toContain('Rolled back add-nickname')

  expect(await app.firesteel('routes')).toMatch(/^PATCH +\/api\/field-notes\/:id/m)
  await app.run('check')
  expect(await app.unitTests(['field-notes', 'lobby'])).toBe(12)
  expect(await app.browserTests(['field-notes', 'lobby', '--grep-invert=editors|other accounts'])).toBe(2)
})

test('an issue tracker and a public blog keep their rules, on both engines and in a browser', async () => {
  const app = await scaffoldApp('--yes')
  for (const command of tracker) await app.firesteel('generate', ...command.split(' '))
  await app.run('check')
  const copies = {
    'sharing.ts': 'src/sharing.test.ts',
    'long-lists.ts': 'src/long-lists.test.ts',
    'pages.ts': 'e2e/tracker.spec.ts',
  }
  for (const [from, to] of Object.entries(copies))
    copyFileSync(join(checkout, 'e2e/tracker', from), join(app.folder, to))

  expect(await app.unitTests(['sharing', 'long-lists'])).toBe(8)
  const specs = ['tracker', 'issues', 'articles', '--grep-invert=adds an article|articles.*editors']
  expect(await app.browserTests(specs, { E2E_TARGET: 'production' })).toBe(9)
  const url = await addPostgres(app)
  if (url) expect(await app.unitTests(['sharing', 'long-lists'], { TEST_DATABASE_URL: url })).toBe(8)
})

const seed = Number(process.env.MODEL_SEED ?? 1)

test(`a random model with awkward names passes its checks and tests on both engines (MODEL_SEED=${seed})`, async () => {
  const app = await scaffoldApp('--yes')
  const model = randomModel(['class', 'sheep', 'message', 'person', 'attachment'], seed)
  onTestFailed(() => console.log(model.map((words) => words.join(' ')).join('\n')))
  for (const words of model) await app.firesteel('generate', ...words)
  await app.firesteel('generate', 'room', 'switch')
  const folders = ['classes', 'sheep', 'messages', 'people', 'attachments', 'switch']
  await app.run('check')

  const url = await addPostgres(app)
  const tests = folders.map((name) => `features/${name}/`)
  for (const server of url ? ['', url] : ['']) {
    expect(await app.unitTests(tests, { TEST_DATABASE_URL: server })).toBeGreaterThan(35)
    const db = (...args: string[]) =>
      app.run('firesteel', ['db', ...args], server ? { DATABASE_URL: server } : {})
    await db('seed')
    expect(await db('rollback', '--steps', String(model.length))).toContain('Rolled back create-people')
  }
  const specs = [...folders.map((name) => `${name}.spec`), '--grep-invert=editors|other accounts|lets others']
  expect(await app.browserTests(specs, { E2E_TARGET: 'production', E2E_DATABASE_URL: url ?? '' })).toBe(6)
})
