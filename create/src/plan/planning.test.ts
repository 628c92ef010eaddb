import { expect, test } from 'vitest'
import { defaultAnswers } from '../ask/answers.ts'
import { appName } from './app-name.ts'
import { translateCommands } from './package-manager.ts'
import { planApp } from './plan-app.ts'

const tarball = (name, file, peers = []) => ({ name, file, peers, version: '1.0.0', bytes: new Uint8Array() })
const dependencies = { firesteel: '1.0.0', zod: '4', marked: '1', 'better-sqlite3': '^12', kysely: '^0.28' }
const kit = {
  version: '1.0.0',
  text: new Map([
    ['package.json', JSON.stringify({ dependencies })],
    ['.env.example', 'SECRET_KEY=\n# DATABASE_URL=postgres://app\n'],
    ['Dockerfile', 'FROM node:22-slim\n'],
    ['src/features/chat/routes.ts', `import 'marked'\nimport 'zod'\nimport('@firesteel/redis')\n`],
  ]),
  binary: new Map([['src/features/chat/bell.png', new Uint8Array()]]),
  tarballs: [
    tarball('firesteel', 'firesteel-1.0.0.tgz', ['zod']),
    tarball('@firesteel/redis', 'firesteel-redis-1.0.0.tgz'),
  ],
}
const plan = (answers = {}, node = 20) => planApp(kit, { ...defaultAnswers({}), ...answers }, node)
const manifest = (...args) => JSON.parse(plan(...args).get('package.json'))

test("a feature left out takes along the packages only it used, but not Firesteel's peers", () => {
  const belongings = (features) => [...plan({ features }).keys()].filter((path) => /chat|redis/.test(path))
  expect(belongings(['chat'])).toHaveLength(3)
  // The tarball stays, for when the feature is added.
  expect(belongings([])).toEqual(['vendor/firesteel-redis-1.0.0.tgz'])
  expect(manifest().dependencies).toEqual({ ...dependencies, firesteel: 'file:vendor/firesteel-1.0.0.tgz' })
  expect(Object.keys(manifest({ features: [] }).dependencies)).toEqual([
    'better-sqlite3',
    'firesteel',
    'kysely',
    'zod',
  ])
})

test('an optional peer comes with its feature, though no file imports it, and a vendored one lies ready', () => {
  const text = new Map(kit.text).set('src/features/two-factor/feature.ts', '')
  text.set('package.json', JSON.stringify({ dependencies: { ...dependencies, otpauth: '9' } }))
  const [core, ...others] = kit.tarballs
  const tarballs = [
    { ...core, optionalPeers: ['@firesteel/s3'] },
    tarball('@firesteel/s3', 's3.tgz'),
    ...others,
  ]
  const planWith = (features) => planApp({ ...kit, text, tarballs }, { ...defaultAnswers({}), features }, 20)
  expect(planWith(['two-factor']).get('package.json')).toContain('otpauth')
  expect(planWith([]).get('package.json')).not.toMatch(/otpauth|s3/)
  expect(planWith([]).has('vendor/s3.tgz')).toBe(true)
})

test.each([
  ["order's desk", "  APP_NAME: z.string().trim().max(100).default('Order s desk'),\n"],
  [
    'a'.repeat(64),
    `  APP_NAME: z\n    .string()\n    .trim()\n    .max(100)\n    .default('A${'a'.repeat(63)}'),\n`,
  ],
])('the folder %s names the app in its settings', (directory, line) => {
  const text = new Map(kit.text).set(
    'src/config.ts',
    "  APP_NAME: z.string().trim().max(100).default('firesteel-app'),\n",
  )
  expect(planApp({ ...kit, text }, { ...defaultAnswers({}), directory }, 20).get('src/config.ts')).toBe(line)
})

test.each([
  [20, '^12', '^0.28', 24],
  [22, '^13', '^0.29', 22],
  [24, '^13', '^0.29', 24],
  [25, '^13', '^0.29', 26],
  [26, '^13', '^0.29', 26],
])(
  'Node.js %i gets better-sqlite3 %s, kysely %s and the maintained image %i',
  (node, sqlite, kysely, image) => {
    expect(manifest({}, node).dependencies['better-sqlite3']).toContain(sqlite)
    expect(manifest({}, node).dependencies.kysely).toContain(kysely)
    expect(plan({}, node).get('Dockerfile')).toBe(`FROM node:${image}-slim\n`)
    expect(/^ignore-scripts=true$/m.test(plan({}, node).get('.npmrc'))).toBe(sqlite === '^13')
  },
)

test('PostgreSQL brings its driver and its setting', () => {
  expect(manifest({ database: 'postgres' }).dependencies).toHaveProperty('pg')
  expect(plan({ database: 'postgres' }).get('.env')).toMatch(/^DATABASE_URL=postgres:/m)
  expect(plan().get('.env')).not.toMatch(/^DATABASE_URL/m)
})

test("each package manager's allow-list covers the native module", () => {
  expect(manifest().allowScripts).toEqual({ 'better-sqlite3': true })
  expect(plan({ packageManager: 'pnpm' }).get('pnpm-workspace.yaml')).toContain('better-sqlite3: true')
  expect(manifest({ packageManager: 'bun' }).trustedDependencies).toEqual(['better-sqlite3'])
})

test.each([
  ['bun', '`npm test`', '`bun run test`'],
  ['pnpm', 'npm run test:e2e -- --headed', 'pnpm run test:e2e --headed'],
  ['yarn', 'npm install pg && npm install', 'yarn add pg && yarn install'],
  [
    'pnpm',
    'COPY package-lock.json .npmrc ./\nRUN npm ci',
    'COPY pnpm-lock.yaml pnpm-workspace.yaml ./\nRUN npm install --global pnpm\nRUN pnpm install --frozen-lockfile',
  ],
])('for %s, %j becomes %j', (manager, before, after) => {
  expect(translateCommands(before, manager)).toBe(after)
})

test.each([
  ['a/My App!', 'my-app'],
  ['_café', 'cafe'],
  ['商店', 'firesteel-app'],
  ['firesteel', 'firesteel-app'],
])('the folder %s names the package %s', (folder, name) => expect(appName(folder)).toBe(name))
