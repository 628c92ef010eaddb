import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { AppFiles } from '../../../packages/cli/src/merge/app-files.ts'
import { planMerge } from '../../../packages/cli/src/merge/plan-merge.ts'
import { adviceFor } from './advice.ts'
import { movedExports } from './homes.ts'
import { planMove } from './plan-move.ts'
import { easeNewRules } from './stricter-rules.ts'

const lines = (...each) => `${each.join('\n')}\n`
const filesOf = (files) => new Map(Object.entries({ 'package.json': '{}\n', ...files }))

const queries = 'src/features/accounts/queries.ts'
const guards = 'src/features/accounts/guards.ts'
const options = 'src/features/accounts/feature.ts'
const own = 'src/features/app/feature.ts'

const chain = (...links) => lines('export const app = router()', ...links.map((link) => `  ${link}`))

const base = {
  'src/app.ts': chain('.use(csrf())', ".nest('/api/tasks', tasks)", ".nest('/api/chat', chat)"),
  'src/db/schema.ts': lines(
    "import type { TaskTables } from '../features/tasks/migration.ts'",
    '',
    'export interface Tables extends TaskTables {}',
    'export type Database = Kysely<Tables>',
  ),
  'src/db/migrations.ts': lines(
    "import { createTasks, liveTasks } from '../features/tasks/migration.ts'",
    '',
    'export const migrations = [createTasks, liveTasks]',
  ),
  'src/jobs.ts': lines("import { sweep } from './features/tasks/jobs.ts'", '', 'export const jobs = [sweep]'),
  'src/erasers.ts': lines('export type Eraser = () => void', '', 'export const erasers: Eraser[] = []'),
  'src/ways-in.ts': lines('export const waysIn = []', 'export const secondSteps = []'),
  'src/web/pages.ts': lines('export const pages = []'),
  'src/web/parts.ts': lines('export const headerParts = []', 'export const accountParts = []'),
  'src/features/accounts/sign-in.ts': lines('export function signIn() {}'),
  [queries]: lines(
    'const columns = 1',
    '',
    'export const findAccount = () => columns',
    '',
    'export const lockAccount = () => findAccount(columns)',
    '',
    'export const unused = 1',
  ),
  [guards]: lines('export const currentUser = 1', '', 'export const last = 1'),
  'src/features/files/schema.ts': lines('export const NewFiles = 1', 'export type NewFiles = 1'),
}
const wanted = {
  'src/app.ts': chain('.use(csrf())', '.merge(mount(features))'),
  'src/features.ts': lines(
    "import { tasks } from './features/tasks/feature.ts'",
    '',
    'export const features = [tasks] as const',
  ),
  'src/web/features.ts': lines('export const features: WebFeature[] = []'),
  'src/db/schema.ts': lines("export type { Database, Tables } from '@firesteel/app'"),
  'src/db/migrations.ts': lines('export const migrations = migrationsOf(features)'),
  'src/jobs.ts': lines('export const jobs = jobsOf(features)'),
  'src/web/pages.ts': lines('export const pages = pagesOf(features)'),
  [guards]: lines("export { currentUser } from '@firesteel/accounts'", '', 'export const last = 1'),
  [options]: lines('accounts({', '  idleTimeout: true,', '  secureCookies: true,', '})'),
  'src/features/files/schema.ts': lines('export const NewFiles = 1'),
}

function appWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'firesteel-app-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  for (const [path, content] of filesOf(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), content)
  }
  return new AppFiles(folder)
}

/** Moves an app that has the base's files but for `edits`, each a text or a change to the base's. */
async function move(edits, from = base) {
  const edited = Object.entries(edits).map(([path, edit]) => [
    path,
    typeof edit === 'string' ? edit : edit(from[path]),
  ])
  const app = appWith({ ...from, ...Object.fromEntries(edited) })
  const { changes, notices } = await planMove(app, filesOf(from), filesOf(wanted), [])
  const conflicts = [...changes].flatMap(([path, { action }]) => (action === 'conflict' ? path : []))
  return { changes, conflicts, said: notices.join('\n'), textOf: (path) => changes.get(path)?.content }
}

test('an app with nothing of its own gets just the new template', async () => {
  const { changes, said } = await move({})
  const after = new Map(Object.entries(base))
  for (const [path, { action, content }] of changes)
    action === 'remove' ? after.delete(path) : after.set(path, content)
  expect([Object.fromEntries(after), said]).toEqual([wanted, ''])
})

test('what was added to the lists is gathered in its order, with its comments and declarations', async () => {
  const { textOf, conflicts } = await move({
    'src/db/schema.ts': (text) =>
      `import type { NoteTables } from '../features/notes/migration.ts'\n${text}\nexport interface Tag {\n  db: Database\n}\n`.replace(
        'TaskTables {}',
        'TaskTables, NoteTables {\n  /** Mine. */\n  tags: Tag\n}',
      ),
    'src/db/migrations.ts': (text) =>
      `import { early, notes } from './migrations/notes.ts'\n${text}`.replace(
        '[createTasks, liveTasks]',
        '[\n  createTasks,\n  notes, // First.\n  liveTasks,\n  early,\n]',
      ),
    'src/jobs.ts': (text) =>
      `import { notes } from './notes.ts'\n${text}`.replace(
        'export const jobs = [sweep]',
        'export const digest = job({ notes })\n\nexport const jobs = [sweep, notes, digest]',
      ),
    'src/ways-in.ts': (text) => `import { byKey } from 'keys'\n${text.replace('[]', '[byKey]')}`,
    'src/mine.ts': lines("import { digest, jobs } from './jobs.ts'"),
  })
  expect(conflicts).toEqual([])
  expect(textOf(own)).toBe(
    lines(
      "import { feature } from '@firesteel/app'",
      "import { byKey } from 'keys'",
      "import { early, notes } from '../../db/migrations/notes.ts'",
      "import type { Database } from '../../db/schema.ts'",
      "import { notes as notes2 } from '../../notes.ts'",
      "import type { NoteTables } from '../notes/migration.ts'",
      '',
      'export interface Tag {\n  db: Database\n}',
      '',
      'export const digest = job({ notes: notes2 })',
      '',
      "declare module '@firesteel/app' {",
      '  interface Tables extends NoteTables {\n    /** Mine. */\n  tags: Tag\n  }',
      '}',
      '',
      'export const appFeature = feature({',
      "  name: 'app',",
      '  migrations: [\n    notes, // First.\n    early,\n  ],',
      '  seeds: [],',
      '  jobs: [notes2, digest],',
      '  erasers: [],',
      '  waysIn: [byKey],',
      '})',
    ),
  )
  expect(textOf('src/features.ts')).toContain('[tasks, appFeature] as const')
  expect(textOf('src/jobs.ts')).toBe(wanted['src/jobs.ts'])
  expect(textOf('src/mine.ts')).toBe(
    lines("import { digest } from './features/app/feature.ts'", "import { jobs } from './jobs.ts'"),
  )
  expect(textOf('src/web/features.ts')).toBe(wanted['src/web/features.ts'])
})

test('pages join the page.tsx of a room that is called app, and their paths still lead to their views', async () => {
  const { textOf, conflicts } = await move({
    'src/features/app/page.tsx': lines('export const appPage = 1'),
    'src/web/pages.ts': lines(
      "import { appPage as room } from '../features/app/page.tsx'",
      "export const pages = [room, { view: () => import('./about.tsx') }]",
    ),
    'src/web/parts.ts': (text) => `import { Bell } from './bell.tsx'\n${text.replace('[]', '[Bell]')}`,
  })
  expect([conflicts, textOf(own)]).toEqual([[], undefined])
  expect(textOf('src/features/app/page.tsx')).toBe(
    lines(
      "import { Bell } from '../../web/bell.tsx'",
      "import type { WebFeature } from '../../web/page.ts'",
      '',
      'export const appPage = 1',
      '',
      'export const appPages: WebFeature = {',
      "  pages: [appPage, { view: () => import('../../web/about.tsx') }],",
      '  headerParts: [Bell],',
      '}',
    ),
  )
  expect(textOf('src/web/features.ts')).toContain('= [appPages]')
})

test("an appFeature that is the user's own is left alone", async () => {
  const { textOf } = await move({
    [own]: lines('export const appFeature = 1'),
    'src/jobs.ts': (text) => text.replace('[sweep]', '[sweep, job()]'),
  })
  expect(textOf(own)).toBeUndefined()
  expect(textOf('src/features/app2/feature.ts')).toContain('jobs: [job()]')
  expect(textOf('src/features.ts')).toContain('[tasks, app2Feature]')
})

test.each([
  ['an entry of the template that is taken out', (text) => text.replace('[sweep]', '[]')],
  ['an entry that comes from elsewhere', (text) => text.replace('features/tasks/jobs', 'mine')],
  ['a comment', (text) => `${text}// Mind the order.\n`],
  ['code that reads the list', (text) => `${text}export const count = jobs.length\n`],
  ['code that adds to the list', (text) => `${text}jobs.push(mine)\n`],
  ['a list that is computed', (text) => text.replace('[sweep]', '[sweep].concat(mine)')],
  ['a syntax error', (text) => `${text}(\n`],
])('in a list, %s is a conflict that keeps the whole file', async (_, edit) => {
  const { textOf, conflicts } = await move({ 'src/jobs.ts': edit })
  expect(conflicts).toEqual(['src/jobs.ts'])
  expect(textOf('src/jobs.ts')).toContain(`<<<<<<< yours\n${edit(base['src/jobs.ts'])}=======\n`)
})

test("routes of the user's own stay nested, and those that they took out do not come back unsaid", async () => {
  const added = await move({ 'src/app.ts': (text) => `${text}  .nest('/api/notes', notes)\n` })
  expect(added.textOf('src/app.ts')).toBe(`${wanted['src/app.ts']}  .nest('/api/notes', notes)\n`)
  for (const instead of ['', "  // .nest('/api/chat', chat)\n", "  .nest('/chat', chat)\n"]) {
    const { conflicts, changes } = await move({ 'src/app.ts': (text) => text.replace(/.*chat.*\n/, instead) })
    expect(conflicts).toEqual(['src/app.ts'])
    expect(changes.get('src/app.ts')).toMatchObject({
      content: expect.stringContaining('<<<<<<< yours'),
      note: expect.stringContaining('.without(method, path)'),
    })
  }
})

test('a moved module that is imported passes on what a package has, and keeps a reported copy of the rest', async () => {
  const { textOf, conflicts, said } = await move({
    'src/mine.ts': lines(
      "import type { Eraser } from './erasers.ts'",
      "import { lockAccount } from './features/accounts/queries.ts'",
      "import type { NewFiles } from './features/files/schema.ts'",
    ),
  })
  expect(conflicts).toEqual([])
  expect(textOf('src/erasers.ts')).toBe(lines("export type { Eraser } from '@firesteel/app'"))
  expect(textOf('src/features/files/schema.ts')).toBe(base['src/features/files/schema.ts'])
  expect(textOf(queries)).toBe(
    lines(
      "import { findAccount } from '@firesteel/accounts'",
      '',
      "export { findAccount } from '@firesteel/accounts'",
      '',
      'const columns = 1',
      '',
      'export const lockAccount = () => findAccount(columns)',
    ),
  )
  expect(said).toMatch(/own copies.*\n {2}\S+queries\.ts: lockAccount\. [^\n]+$/)
})

test('a module that is imported whole keeps all of its exports', async () => {
  const { textOf } = await move({
    'src/mine.ts': lines("import * as all from './features/accounts/queries.ts'"),
  })
  expect(textOf(queries)).toContain('export const unused')
})

test("a function that the first release called in another way is not passed off as the package's", async () => {
  const { 'src/ways-in.ts': _, ...first } = base
  const edits = { 'src/mine.ts': lines("import { signIn } from './features/accounts/sign-in.ts'") }
  const path = 'src/features/accounts/sign-in.ts'
  expect((await move(edits)).textOf(path)).toContain('@firesteel/accounts')
  expect((await move(edits, first)).textOf(path)).toBe(base[path])
})

test.each([
  ['unused', {}, 'delete this file.\n'],
  [
    'still imported',
    { 'src/mine.ts': lines("import { findAccount } from './features/accounts/queries.ts'") },
    "export { findAccount } from '@firesteel/accounts'\n",
  ],
])(
  'an edit to a moved file that is %s is a conflict, which keeps it and names its option',
  async (_, files, end) => {
    const edit = (text) =>
      `import { signIn } from './sign-in.ts'\n${text.replace('columns = 1', 'columns = 2')}`
    const { changes, textOf, conflicts } = await move({ ...files, [queries]: edit })
    expect(conflicts).toEqual([queries])
    expect(changes.get('src/features/accounts/sign-in.ts').action).toBe('remove')
    expect(changes.get(queries).note).toContain(`the option fields in ${options}`)
    expect(textOf(queries)).toContain(`<<<<<<< yours\n${edit(base[queries])}=======\n// Columns of your own`)
    expect(textOf(queries)).toContain(`${end}>>>>>>> template\n`)
  },
)

test("in a file that stays, the user's own guard gets the names that moved, and an edit of those is a conflict", async () => {
  const added = await move({ [guards]: (text) => `${text}\nexport const admin = guard(currentUser)\n` })
  expect(added.conflicts).toEqual([])
  expect(added.textOf(guards)).toMatch(
    /^import \{ currentUser \} from '@firesteel\/accounts'\n[\s\S]*guard\(currentUser\)/,
  )
  const { changes } = await move({ [guards]: (text) => text.replace('1', '2') })
  expect(changes.get(guards)).toMatchObject({
    action: 'conflict',
    note: expect.stringContaining('a guard of your own'),
  })
})

test('generated code that the user edited stays, and is named with what it lacks', async () => {
  const path = 'src/resources/team-files.ts'
  const { changes, said } = await move({ [path]: lines('export function handOver() {}') })
  expect([changes.has(path), said]).toEqual([false, expect.stringMatching(/team-files\.ts.*STORAGE_QUOTA/)])
})

test('a new rule that would refuse calls comes turned off, and is named only that once', async () => {
  const { changes } = await move({})
  expect(easeNewRules(changes, filesOf(base))).toEqual([
    expect.stringMatching(/left off.*\n {2}idleTimeout in src\/features\/accounts\/feature\.ts[^\n]*$/),
    expect.stringMatching(/are on:\n {2}secureCookies[^\n]*$/),
  ])
  const eased = changes.get(options).content
  expect(eased).toBe(wanted[options].replace('true', 'false'))

  for (const chosen of [eased, wanted[options]]) {
    const [recorded, later] = ['', '// Later.\n'].map((more) =>
      filesOf({ [options]: wanted[options] + more }),
    )
    const merged = await planMerge(appWith({ [options]: chosen }), recorded, later, [])
    expect([easeNewRules(merged, recorded), merged.get(options).content]).toEqual([
      [],
      `${chosen}// Later.\n`,
    ])
  }
})

test.each(Object.entries(movedExports))(
  '%s exports each name that is said to be there',
  async (home, modules) => {
    const types = ['Caller', 'Eraser', 'Member', 'Proof', 'Role', 'SecondStep', 'WayIn']
    const exported = [...Object.keys(await import(home)), ...types]
    expect(
      Object.values(modules)
        .flat()
        .filter((name) => !exported.includes(name)),
    ).toEqual([])
    expect(Object.keys(modules).filter((path) => !adviceFor(path))).toEqual([])
  },
)
