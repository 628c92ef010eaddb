import { describe, expect, test } from 'vitest'
import { addWiring, nestedPrefixes, removeFeature } from './index.ts'

const routes = { slot: 'routes', name: 'notes', from: 'src/features/notes/routes.ts', prefix: '/api/notes' }
const jobs = { slot: 'jobs', name: 'tidy', from: 'src/features/notes/jobs.ts' }
const tables = { slot: 'tables', name: 'NoteTables', from: 'src/features/notes/schema.ts' }
const paths = { routes: 'src/app.ts', jobs: 'src/jobs.ts', tables: 'src/db/schema.ts' }

const wire = (each, text) => addWiring((path) => (path === paths[each.slot] ? text : undefined), [each])
const add = (each, text) => wire(each, text).files.get(paths[each.slot])
const remove = (path, text) => removeFeature(new Map([[path, text]]), 'notes').get(path)
const tidy = `import { tidy } from './features/notes/jobs.ts'\n\n`
const notes = `import { notes } from './features/notes/routes.ts'\n`
const noteTables = `import type { NoteTables } from '../features/notes/schema.ts'\n\n`

const app = `import { router } from 'firesteel'
import { chat } from './features/chat/routes.ts'
import { tasks } from './features/tasks/routes.ts'

export function createApp() {
  return router()
    .nest('/api/chat', chat)
    .nest('/api/tasks', tasks) // the first feature
    .merge(documents)
}
`

test('a second export of one file joins its import, and an entry can go first', () => {
  const text = `import { undo } from './features/notes/jobs.ts'\n\nconst jobs = [undo]\n`
  expect(add({ ...jobs, first: true }, text)).toBe(
    `import { tidy, undo } from './features/notes/jobs.ts'\n\nconst jobs = [tidy, undo]\n`,
  )
})

describe.each([
  [
    'a chain',
    routes,
    app,
    app.replace('import { tasks', `${notes}$&`).replace('    .merge', `    .nest('/api/notes', notes)\n$&`),
  ],
  [
    'a chain in another style, returned through a variable',
    routes,
    'import { router } from "firesteel";\r\nexport const createApp = () => {\r\n\tconst app = router()\r\n\t\t.use(log);\r\n\treturn app;\r\n};\r\n',
    'import { router } from "firesteel";\r\nimport { notes } from "./features/notes/routes.ts";\r\nexport const createApp = () => {\r\n\tconst app = router()\r\n\t\t.use(log)\r\n\t\t.nest("/api/notes", notes);\r\n\treturn app;\r\n};\r\n',
  ],
  [
    'a bare router',
    routes,
    'const createApp = () => router()\n',
    `${notes}\nconst createApp = () => router().nest('/api/notes', notes)\n`,
  ],
  ['an empty array', jobs, '/** Doc. */\nconst jobs = []\n', `${tidy}/** Doc. */\nconst jobs = [tidy]\n`],
  [
    'a cast array',
    jobs,
    'const jobs = [a] satisfies Job[]\n',
    `${tidy}const jobs = [a, tidy] satisfies Job[]\n`,
  ],
  [
    'an array that outgrows its line',
    jobs,
    `const jobs = [${'a'.repeat(60)}]\n`,
    `${tidy}const jobs = [\n  ${'a'.repeat(60)},\n  tidy,\n]\n`,
  ],
  [
    'an array with comments',
    jobs,
    'const jobs = [\n    // first, always\n    a, // hourly\n]\n',
    `${tidy}const jobs = [\n    // first, always\n    a, // hourly\n    tidy,\n]\n`,
  ],
  [
    'a bare interface',
    tables,
    'interface Tables {}\n',
    `${noteTables}interface Tables extends NoteTables {}\n`,
  ],
  [
    'an interface that outgrows its line',
    tables,
    `interface Tables extends ${'A'.repeat(50)} {}\n`,
    `${noteTables}interface Tables\n  extends ${'A'.repeat(50)},\n    NoteTables {}\n`,
  ],
  [
    'a file that already has the name',
    jobs,
    'const tidy = 1\nconst jobs = [tidy]\n',
    `${tidy.replace('tidy', 'tidy as tidyJobs')}const tidy = 1\nconst jobs = [tidy, tidyJobs]\n`,
  ],
])('%s', (_, each, before, after) => {
  test('gains the import and the entry', () => expect(add(each, before)).toBe(after))
  test('gains them only once', () => expect(wire(each, after)).toEqual({ files: new Map(), manual: [] }))
  test('is as it was once the feature is removed', () => expect(remove(paths[each.slot], after)).toBe(before))
})

test('a last entry with a comment and no comma gets its comma before the comment', () => {
  expect(add(jobs, 'const jobs = [\n  a // hourly, at least\n]\n')).toContain(
    '  a, // hourly, at least\n  tidy\n]',
  )
})

test('a chain on one line is stacked when it grows', () => {
  expect(add(routes, 'const createApp = () => router().use(a).use(b)\n')).toContain(
    `router()\n  .use(a)\n  .use(b)\n  .nest('/api/notes', notes)\n`,
  )
})

test.each([
  [undefined, 'does not exist'],
  ['export function createApp( {', 'has a syntax error'],
  ['export const createApp = () => assemble()', 'has no createApp function that returns a router() chain'],
  [app.replace('/api/chat', '/api/notes'), 'already nests other routes under /api/notes'],
])('what cannot be edited is left alone, with the lines to add: %#', (text, reason) => {
  expect(wire(routes, text)).toEqual({
    files: new Map(),
    manual: [
      {
        file: 'src/app.ts',
        reason: expect.stringContaining(`src/app.ts ${reason}`),
        lines: [notes.trim(), `.nest('/api/notes', notes) // on the app's router`],
      },
    ],
  })
})

test("an entry joins a feature's list, which is made if it has none", () => {
  const into = 'src/features/notes/feature.ts'
  const join = (parts) =>
    addWiring((path) => (path === into ? `feature({\n${parts}})\n` : undefined), [{ ...jobs, into }])
  expect(join('  jobs: [a],\n').files.get(into)).toBe(
    "import { tidy } from './jobs.ts'\n\nfeature({\n  jobs: [a, tidy],\n})\n",
  )
  expect(join('  name,\n').files.get(into)).toContain('  name,\n  jobs: [tidy],\n})')
  for (const parts of ['  jobs,\n', '  ...others,\n'])
    expect(join(parts)).toMatchObject({ files: new Map(), manual: [{ file: into }] })
})

test('the prefixes in use are listed', () => {
  expect(nestedPrefixes(() => app)).toEqual(['/api/chat', '/api/tasks'])
})

test('removal takes comments, imports and variables that served only the feature', () => {
  const before = `import { limit, router } from 'firesteel'
import { notes, Notes, open } from './features/notes/routes.ts'

export function createApp() {
  const perMinute = 5
  const store = open()

  return router()
    .use(options.notes)
    // Notes are costly.
    .nest('/api/notes', limit(perMinute), notes)
    .state(Notes, store)
}
`
  expect(remove('src/app.ts', before)).toBe(
    `import { router } from 'firesteel'\n\nexport function createApp() {\n  return router()\n    .use(options.notes)\n}\n`,
  )
})

test('removal refuses a use that it would have to guess at', () => {
  expect(() => remove('src/app.ts', `${notes}export const all = notes.length\n`)).toThrow(
    /Cannot leave out src\/features\/notes: src\/app.ts uses notes/,
  )
})

test("removal takes the feature's files and rows, and not those of a longer name", () => {
  const files = new Map([
    ['src/features/notes/page.tsx', ''],
    ['src/features/notes-old/page.tsx', ''],
    ['e2e/notes.spec.ts', ''],
    [
      'README.md',
      '| `src/features/notes` |\n| `src/features/notes-old` |\n\n- src/features/notes/ is\n  long\n- rest\n',
    ],
  ])
  expect([...removeFeature(files, 'notes')]).toEqual([
    ['src/features/notes-old/page.tsx', ''],
    ['README.md', '| `src/features/notes-old` |\n\n- rest\n'],
  ])
})

test('removal takes the settings that only the feature read', () => {
  const config = (line) => `const Settings = z.object({\n  PORT: z.int(),\n${line}  HOST: z.string(),\n})\n`
  const kept = removeFeature(
    new Map([
      ['src/config.ts', config('  /** For each account. */\n  MOST_NOTES: z.int(),\n')],
      ['.env.example', '# PORT=3000\n\n# For each account.\n# MOST_NOTES=9\n\n# HOST=\n'],
      ['src/main.ts', 'listen(config.PORT)'],
      ['src/features/notes/routes.ts', 'config.MOST_NOTES + config.PORT'],
    ]),
    'notes',
  )
  expect([kept.get('src/config.ts'), kept.get('.env.example')]).toEqual([
    config(''),
    '# PORT=3000\n\n# HOST=\n',
  ])
})
