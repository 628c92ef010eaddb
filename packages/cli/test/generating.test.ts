import { readdirSync, rmSync, statSync, symlinkSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { converse, down, enter } from '../../../e2e/support/terminal.ts'
import { FixtureApp } from './fixture-app.ts'

// That the generated code compiles and passes its own tests is shown by e2e/generate.slow.ts.

const template = fileURLToPath(new URL('../../../template', import.meta.url))
const bin = fileURLToPath(new URL('../bin/firesteel.js', import.meta.url))

function newApp() {
  const app = new FixtureApp(template)
  onTestFinished(() => app.remove())
  return app
}

/** Runs commands that must succeed, and leave nothing to the user. */
async function generate(app: FixtureApp, ...commands: string[]) {
  for (const command of commands) {
    expect(await app.firesteel(['generate', ...command.split(' ')])).toMatchObject({
      status: 0,
      output: expect.not.stringContaining('yourself'),
    })
  }
}

function contents(app: FixtureApp, tops = ['src', 'e2e']) {
  const names = tops.flatMap((top) =>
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
  const { status, output } = await app.firesteel([
    'generate',
    'resource',
    'BlogCategories',
    'short_name:string',
    'due:date?',
  ])
  expect(status).toBe(0)
  expect(output.match(/(?<=edit +)\S+/g)).toEqual(['src/features.ts', 'src/web/features.ts'])
  expect(app.read('src/features.ts')).toMatch(/blogCategoriesFeature,?\s*\]/)
  expect(app.read('src/web/features.ts')).toMatch(/blogCategoriesPages,?\s*\]/)
  const feature = app.read('src/features/blog-categories/feature.ts')
  expect(feature).toContain('.nest("/api/blog-categories", blogCategories)')
  expect(feature).toContain('migrations: [createBlogCategories]')
  expect(feature).toContain('goes: ["Your blog categories"]')
  const migration = app.read('src/features/blog-categories/migration.ts')
  expect(migration).toContain('interface Tables extends BlogCategoryTables')
  expect(migration).toContain('.addColumn("shortName", "text", (column) => column.notNull())')
  expect(migration).toContain('.addColumn("due", "date")')
})

test('--api leaves out the pages, and an attachment names the command that it needs', async () => {
  const app = newApp()
  const { output } = await app.firesteel(['generate', 'resource', 'note', 'title:string', '--api'])
  expect(output).toContain('create  src/features/notes/routes.ts')
  expect(output).not.toMatch(/web|e2e|\.tsx/)

  rmSync(app.path('src/features/files'), { recursive: true })
  expect(await app.firesteel(['generate', 'field', 'note', 'cover:file'])).toMatchObject({
    status: 1,
    output: expect.stringContaining('firesteel -- add files'),
  })
})

test("a field joins the user's edits, and its lines are printed where they clash", async () => {
  const app = newApp()
  app.link('@biomejs/biome')
  await app.firesteel(['generate', 'resource', 'note', 'title:string'])
  const [schema, queries, shared] = [
    'features/notes/schema',
    'features/notes/queries',
    'resources/schemas',
  ].map((name) => `src/${name}.ts`)
  app.edit(schema, "max(500, 'must be at most 500 characters')", 'max(80)')
  app.edit(queries, "columns: ['title']", 'columns: searched')
  app.edit(shared, 'default(50)', 'default(20)')

  const { status, output } = await app.firesteel(['generate', 'field', 'note', 'body:text?'])
  expect(status).toBe(0)
  expect(app.read(schema)).toMatch(/title: .*max\(80\).*\n {2}body: z\.string\(\)/)
  expect(app.read(queries)).toContain('columns: searched')
  expect(output).toMatch(
    /queries\.ts has changes of yours at line \d+.*yourself:\s+search: \{ text: q, columns: \['title', 'body'\]/s,
  )
  expect(app.read(shared)).toContain('default(20)')
  expect(app.read('src/features/notes/resource.ts')).toContain(
    "{ name: 'body', label: 'Body', type: 'text', optional: true }",
  )
  expect(app.read('src/features/notes/feature.ts')).toContain('migrations: [createNotes, addBodyToNotes]')
})

test('each migration is later than all before it, even if the clock is behind', async () => {
  const app = newApp()
  const timeIn = (path: string) => /at: '(.*)'/.exec(app.read(`src/${path}.ts`))?.[1]
  await generate(app, 'resource note title:string --api')
  app.edit('src/features/notes/migration.ts', /at: '.*'/, "at: '2999-01-01T00:00:00.000Z'")
  await generate(
    app,
    'resource book title:string --api',
    'field note book:ref? by:ref=user?',
    'migration tidy',
  )
  const inTurn = ['books/migration', 'users/migration', 'users/added-users', 'notes/add-book']
  expect([...inTurn.map((name) => `features/${name}`), 'db/migrations/tidy'].map(timeIn)).toEqual(
    [1, 2, 3, 4, 5].map((n) => `2999-01-01T00:00:00.00${n}Z`),
  )
})

test('public rows bring no way to look anyone up, until a field refers to a user', async () => {
  const app = newApp()
  await generate(app, 'resource post title:string --scope public')
  expect(app.has('src/features/users/routes.ts')).toBe(false)
  await generate(app, 'field post editor:ref=user:cascade', 'resource note by:ref=user')
  expect(app.read('src/features/users/access.ts')).toContain('export function knownUsers')
  expect(app.read('src/features/users/feature.ts')).toMatch(
    /nest\('\/api\/users'.*\[listUsers, createAddedUsers\]/s,
  )
  expect(app.read('src/features.ts').match(/usersFeature/g)).toHaveLength(2)
  expect(app.read('src/features/posts/feature.ts')).toContain('posts that have you as their editor')
})

/** Generates in the app as it would have before it listed features, and lists the result as an upgrade does. */
async function upgradedApp(command: string, parts: string) {
  const app = newApp()
  const list = app.read('src/features.ts')
  rmSync(app.path('src/features.ts'))
  app.write('src/features/files/queries.ts', '')
  await app.firesteel(['generate', ...command.split(' ')])
  app.write('src/features.ts', list)
  app.write('src/features/app/feature.ts', `import { feature } from '@firesteel/app'\n${parts}`)
  return app
}

test("an older resource's field joins the app's own feature, and the list of everyone stays", async () => {
  const app = await upgradedApp(
    'resource note title:string by:ref=user? cover:file?',
    `import { releaseAttachment } from '../../resources/attachments.ts'
import { listUsers } from '../users/migration.ts'

export const appFeature = feature({
  name: 'app',
  migrations: [listUsers],
  jobs: [releaseAttachment],
})
`,
  )
  const [users, routes] = [app.read('src/features/users/access.ts'), app.read('src/app.ts')]
  await generate(app, 'field note sharer:ref=user:cascade', 'resource book by:ref=user cover:file')
  expect(app.read('src/features/app/feature.ts')).toContain(
    '  migrations: [listUsers, addSharerToNotes],\n  jobs: [releaseAttachment],\n  erasers: [eraseNotes],\n})',
  )
  expect(app.read('src/features.ts')).toMatch(/appFeature,\s*booksFeature,?\s*\]/)
  expect([app.read('src/features/users/access.ts'), app.read('src/app.ts')]).toEqual([users, routes])
  expect(app.read('src/features/books/queries.ts')).toContain('byId: readableUsers(')
})

test('older shared code learns to add people, when a field first refers to one', async () => {
  const app = await upgradedApp(
    'resource post title:string --scope public',
    'export const appFeature = feature({})',
  )
  await generate(app, 'resource note by:ref=user')
  expect(app.read('src/features/users/feature.ts')).toContain('migrations: [createAddedUsers]')
  expect(app.read('src/features/users/access.ts')).toContain('export function knownUsers')
  expect(app.read('src/web/resources/picker.tsx')).toContain('addsByAddress')
  expect(app.read('src/resources/samples.ts')).toContain("'/api/users'")
})

test('an app with separate lists is wired into each', async () => {
  const app = new FixtureApp()
  onTestFinished(() => app.remove())
  app.edit('package.json', '"dependencies": {', '$& "@tanstack/react-query": "*",')
  app.write('src/db/schema.ts', 'export interface Tables {}\n')
  app.write('src/erasers.ts', 'export const erasers = []\n')
  app.write('src/web/pages.ts', 'export const pages = []\n')
  await generate(app, 'resource book title:string', 'field book body:text?', 'room lobby', 'migration tidy')
  expect(app.read('src/app.ts')).toMatch(/nest\('\/api\/books', books\)\s*\.nest\('\/api\/lobby', lobby\)/)
  expect(app.read('src/db/schema.ts')).toContain('interface Tables extends BookTables')
  expect(app.read('src/db/migrations.ts')).toMatch(/createBooks,\s*addBodyToBooks,\s*tidy,?\s*\]/)
  expect(app.read('src/erasers.ts')).toContain('[eraseLobbyMessages]')
  expect(app.read('src/web/pages.ts')).toContain('[booksPage, lobbyPage]')
  expect(Object.values(contents(app, ['src'])).join()).not.toMatch(/@firesteel\/(app|accounts|files)|\bat: '/)
})

test('a line separator in an argument cannot end the comment that records it', async () => {
  const app = newApp()
  await app.firesteel(['generate', 'resource', 'note', 'kind:enum=a,\u2028b', '--api'])
  expect(app.read('src/features/notes/migration.ts')).not.toContain('\u2028')
  expect(await app.firesteel(['generate', 'field', 'note', 'size:int'])).toMatchObject({ status: 0 })
  expect(app.read('src/features/notes/choices.ts')).toMatch(/\[.a., .b.\]/)
})

test('a table that was written by hand gets its migration, and the other lines are printed', async () => {
  const app = newApp()
  const { output } = await app.firesteel(['generate', 'field', 'task', 'due:date?'])
  expect(app.read('src/features/tasks/add-due.ts')).toContain(".addColumn('due', 'date')")
  expect(app.read('src/features/tasks/feature.ts')).toMatch(/addDueToTasks,?\s*\]/)
  expect(output).toContain('in the type of tasks:\n  due: string | null')
})

test.runIf(process.platform === 'linux')(
  'at a terminal it asks, and prints the command that repeats the answers',
  async () => {
    const app = newApp()
    const { code, screen } = await converse(app.root, [bin, 'generate'], {
      'What do you want': enter,
      'Its name': `task${enter}`,
      'Choose another name': `-list${enter}`,
      'Its scope': down + enter,
      "A field's name": `name${enter}`,
      'Its type': enter,
      'be unique': 'y',
      'Is it optional': 'n',
      'Another field': enter,
      'With pages': 'n',
    })
    expect(screen).toContain('firesteel generate resource task-list name:string:unique --scope public --api')
    expect([code, app.has('src/features/task-lists/routes.ts')]).toEqual([0, true])
  },
)

test("a migration joins the app's own feature, and the same name is refused after it", async () => {
  const app = newApp()
  await app.firesteel(['generate', 'migration', 'Add nickname'])
  expect(app.read('src/features/app/feature.ts')).toMatch(
    /import \{ addNickname \} from '..\/..\/db\/migrations\/add-nickname.ts'.*migrations: \[addNickname\]/s,
  )
  expect(app.read('src/features.ts')).toMatch(/appFeature,?\s*\]/)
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
  [
    ['resource', 'note', 'a:float'],
    2,
    'boolean, date, datetime, decimal, email, url, enum, ref, refs, file.',
  ],
  [['resource', 'note', 'book:ref'], 1, 'It can refer to: note, task, user.'],
  [['resource', 'note', 'a:enum=x,x'], 2, 'has one value twice. List its values'],
  [['resource', 'note', 'a:enum=x\ny'], 2, 'has a value with a hidden character'],
  [['resource', 'note', 'a:text:unique'], 2, 'cannot have :unique. These can: string,'],
  [['resource', 'note', 'parent:ref=note'], 2, 'there could be no first. Make it optional'],
  [['resource', 'note', 'task:ref', 'taskId:int'], 2, 'Two fields are named "taskId"'],
  [['resource', 'note', 'a:int', '--scope', 'all'], 2, 'The scopes are: user'],
  [['field', 'note', 'a:int'], 1, 'has no resource "note". It has: task.'],
  [['field', 'task', 'sharer:ref=user:cascade'], 1, 'Leave out :cascade'],
  [['field', 'task', 'title:int'], 2, 'Two fields are named "title"'],
  [['resource', 'note', 'user_id:int'], 2, 'every resource has it already'],
  [['resource', 'note', 'dueOn:date', 'dueon:int'], 2, 'Two fields are named'],
  [['resource', 'user', 'a:int'], 1, 'has the table "users", in @firesteel/accounts'],
  [['resource', 'mailed-link', 'a:int'], 1, 'has the table "mailedLinks"'],
  [['resource', 'invitation', 'a:int'], 1, 'has the API path "/api/invitations"'],
  [['migration', 'create-files'], 1, 'has the migration "create-files"'],
  [['room', 'app'], 1, "is kept for the app's own feature"],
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
  expect(app.read('src/features.ts')).not.toContain('lobby')
})

test('a wiring file that cannot be edited gets its lines printed', async () => {
  const app = newApp()
  app.write('src/web/features.ts', "export { features } from './elsewhere.ts'\n")
  const { output } = await app.firesteel(['generate', 'room', 'lobby'])
  expect(output).toContain(
    "Add these lines yourself:\n\n  import { lobbyPages } from '../features/lobby/page.tsx'",
  )
  expect(app.read('src/features.ts')).toMatch(/lobbyFeature,?\s*\]/)
})
