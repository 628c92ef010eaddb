import { readdirSync, statSync, symlinkSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { FixtureApp } from './fixture-app.ts'

// That the generated code compiles and passes its own tests is shown by e2e/generate.slow.ts.

const template = fileURLToPath(new URL('../../../template', import.meta.url))

function newApp() {
  const app = new FixtureApp(template)
  onTestFinished(() => app.remove())
  return app
}

function contents(app: FixtureApp) {
  const names = ['src', 'e2e'].flatMap((top) =>
    readdirSync(app.path(top), { recursive: true }).map((name) => `${top}/${name}`),
  )
  return Object.fromEntries(names.map((name) => [name, statSync(app.path(name)).isFile() && app.read(name)]))
}

const untouched = new FixtureApp(template)
afterAll(() => untouched.remove())

test("a resource is wired in, and formatted as the app's Biome wants", async () => {
  const app = newApp()
  app.link('@biomejs/biome')
  app.edit('biome.json', '"single"', '"double"')
  const { status } = await app.firesteel([
    'generate',
    'resource',
    'BlogCategories',
    'short_name:string',
    'due:date?',
  ])
  expect(status).toBe(0)
  expect(app.read('src/app.ts')).toContain(".nest('/api/blog-categories', blogCategories)")
  expect(app.read('src/db/schema.ts')).toMatch(/interface Tables\s+extends [^{]*BlogCategoryTables/)
  expect(app.read('src/db/migrations.ts')).toMatch(/createBlogCategories,?\s*\]/)
  expect(app.read('src/web/pages.ts')).toMatch(/blogCategoriesPage,?\s*\]/)
  const migration = app.read('src/features/blog-categories/migration.ts')
  expect(migration).toContain('.addColumn("shortName", "text", (column) => column.notNull())')
  expect(migration).toContain('.addColumn("due", "date")')
})

test('a migration joins the list, and the same name is refused after it', async () => {
  const app = newApp()
  await app.firesteel(['generate', 'migration', 'Add nickname'])
  expect(app.read('src/db/migrations.ts')).toContain(
    "import { addNickname } from './migrations/add-nickname.ts'",
  )
  const again = await app.firesteel(['generate', 'migration', 'add_nickname'])
  expect(again).toMatchObject({
    status: 1,
    output: expect.stringContaining('has the migration "add-nickname"'),
  })
})

test.each([
  [['resource', 'note', 'title:string', '--dry-run'], 0, 'create  src/features/notes/routes.ts'],
  [['resource', 'note'], 2, 'needs <field:type...>'],
  [['resource', '../note', 'a:int'], 2, '"../note" cannot name a resource'],
  [['resource', 'note', "it's:int"], 2, 'cannot name a field'],
  [['resource', 'note', 'a:float'], 2, 'The types are: string, text, int, number, boolean, date, datetime.'],
  [['resource', 'note', 'user_id:int'], 2, 'every resource has it already'],
  [['resource', 'note', 'dueOn:date', 'dueon:int'], 2, 'Two fields are named'],
  [['resource', 'user', 'a:int'], 1, 'has the table "users", in src/features/accounts/migration.ts'],
  [['resource', 'asset', 'a:int'], 1, 'The server answers /assets itself'],
  [['room', 'chat'], 1, 'has the API path "/api/chat"'],
  [['room', 'register'], 1, 'has the page "/register"'],
])('generate %j changes nothing', async (args, status, message) => {
  const before = contents(untouched)
  expect(await untouched.firesteel(['generate', ...args])).toMatchObject({
    status,
    output: expect.stringContaining(message),
  })
  expect(contents(untouched)).toEqual(before)
})

test('a file in the way is listed and kept', async () => {
  const app = newApp()
  app.write('e2e/notes.spec.ts', '// Mine')
  const before = contents(app)
  const { status, output } = await app.firesteel(['generate', 'resource', 'note', 'title:string'])
  expect([status, output]).toEqual([1, expect.stringContaining('these files exist:\n  e2e/notes.spec.ts\n')])
  expect(contents(app)).toEqual(before)
})

test('when the last file cannot be written, the others are taken back', async () => {
  const app = newApp()
  // A link to nowhere looks absent, and yet cannot be made anew.
  symlinkSync(app.path('nowhere'), app.path('e2e/lobby.spec.ts'), 'junction')
  const { status, output } = await app.firesteel(['generate', 'room', 'lobby'])
  expect([status, output]).toEqual([1, expect.stringContaining('Nothing was changed')])
  expect(app.has('src/features/lobby')).toBe(false)
  expect(app.read('src/app.ts')).not.toContain('lobby')
})

test('a wiring file that cannot be edited gets its lines printed', async () => {
  const app = newApp()
  app.write('src/erasers.ts', "export { erasers } from './elsewhere.ts'\n")
  const { output } = await app.firesteel(['generate', 'room', 'lobby'])
  expect(output).toContain(
    "Add these lines yourself:\n\n  import { eraseLobbyMessages } from './features/lobby/rooms.ts'",
  )
  expect(app.read('src/app.ts')).toContain(".nest('/api/lobby', lobby)")
})
