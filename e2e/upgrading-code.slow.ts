import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { readOrigin, unpack } from '../packages/cli/src/template/origin.ts'
import { withFeatures } from '../packages/cli/src/template/template.ts'
import { App } from './support/apps.ts'
import { filesOf, scratch } from './support/folders.ts'
import { attempt, run } from './support/processes.ts'
import { generatorBin, installSettings, release } from './support/release.ts'
import { releasedApp, releasedGenerator } from './support/released-app.ts'
import { codeOf, commit } from './support/repository.ts'
import { visit } from './support/visitor.ts'

/** Runs a generator as if on another version of Node.js, and gives the app that it made. */
async function make(generator: string, node: number, flags: string[]): Promise<App> {
  const cwd = scratch()
  const pretence = `data:text/javascript,Object.defineProperty(process.versions,'node',{value:'${node}.0.0'})`
  await run(process.execPath, ['--import', pretence, generator, 'Shop', '--no-install', ...flags], { cwd })
  return new App(join(cwd, 'Shop'))
}

test("the packed generator's copy of the first release is what that release's commit builds", async () => {
  const built = readFileSync(join(await releasedGenerator(), '../kit.json'), 'utf8')
  const carried = unpack(join(await release(), 'package/dist/first-release.br'))
  expect(JSON.parse(carried)).toEqual(JSON.parse(built))
})

test.each([
  [20, 'tasks,files,chat', 'sqlite', 'npm'],
  [22, 'none', 'postgres', 'pnpm'],
  [24, 'tasks,chat', 'sqlite', 'bun'],
  [25, 'files', 'postgres', 'yarn'],
])(
  'a released app for Node.js %i with %s, %s and %s is rebuilt exactly, and becomes a new one',
  async (node, features, database, manager) => {
    const flags = ['--features', features, '--database', database, '--package-manager', manager]
    const app = await make(await releasedGenerator(), node, flags)
    const released = filesOf(app.folder).filter((path) => !/^vendor\/|^\.env$/.test(path))
    const before = Object.fromEntries(released.map((path) => [path, app.read(path)]))

    expect(await app.exec('node', [await generatorBin(), '--upgrade', '--no-install'])).toMatch(
      /code fixes[\s\S]* --upgrade --code/,
    )
    const { template, choices } = readOrigin(app.folder)
    expect(Object.fromEntries(withFeatures(template, choices.features))).toEqual(before)

    await commit(app.folder)
    await app.exec('node', [await generatorBin(), '--upgrade', '--code', '--no-install'])
    const { '.env': _, ...fresh } = codeOf((await make(await generatorBin(), node, flags)).folder)
    const { '.env': __, ...upgraded } = codeOf(app.folder)
    const accounts = 'src/features/accounts/feature.ts'
    fresh[accounts] = fresh[accounts].replace(
      /(?<=(refuseCommonPasswords|idleTimeout|limitStorage): )true/g,
      'false',
    )
    // A merge keeps a released migration as it was, so this also fails if the template has changed one.
    expect(upgraded).toEqual(fresh)
    expect(await app.exec('node', [await generatorBin(), '--upgrade'])).toContain('Nothing to do')
  },
)

test('a released app with edits, generated code, data and a squashed history takes the new code', async () => {
  const app = await releasedApp()
  const moved = 'src/features/accounts/routes.ts'
  const edits: [string, string | RegExp, string][] = [
    ['src/app.ts', 'limit: 1200', 'limit: 2400'],
    ['src/app.ts', "title: 'API'", "title: 'The shop'"],
    ['src/config.ts', /(?<=LOG_LEVEL.*\n)/, "    SHOP: z.string().default('open'),\n"],
    [moved, /$/, "\nexport const shop = 'open'\n"],
    ['src/web/styles/blocks.css', /$/, '\n.shop {\n  margin: 0;\n}\n'],
    ['package.json', '"scripts": {', '"scripts": {\n    "shop": "echo open",'],
    ['README.md', /$/, '\n## The shop\n\nIt is open.\n'],
    ['.env', /$/, 'SHOP=open\n'],
  ]
  for (const [path, from, to] of edits) app.edit(path, (text) => text.replace(from, to))
  writeFileSync(
    join(app.folder, 'src/shop.ts'),
    "export { hashPassword } from './features/accounts/passwords.ts'\n",
  )
  rmSync(join(app.folder, 'src/features/tasks/routes.test.ts'))
  const server = await app.serve('dev')
  const earlier = await visit(server.url, 'register')
  for (const path of ['/api/tasks', '/api/notes'])
    expect((await earlier(path, { title: 'Kept' })).status).toBe(201)
  await server.stop()
  rmSync(join(app.folder, '.git'), { recursive: true })
  await commit(app.folder)
  const generated = () =>
    Object.entries(codeOf(app.folder)).filter(([path]) => /\/(notes|lobby)\b/.test(path))
  const [own, settings] = [generated(), app.read('.env').split('\n')]

  const upgrade = [await generatorBin(), '--upgrade', '--code']
  const { code, output } = await attempt('node', upgrade, { cwd: app.folder, env: await installSettings() })
  expect(code, output).toBe(1)
  expect(output).toMatch(/One file has a conflict.*\n.*accounts\/routes\.ts: you edited it.*registration/)
  expect(output).toMatch(/own copies.*\n.*passwords\.ts: hashPassword/)
  expect(output).toMatch(/skip +src\/features\/tasks\/routes\.test\.ts/)
  expect(output).toMatch(/keep +src\/features\/accounts\/passwords\.ts/)
  for (const [path, , to] of edits) expect(app.read(path)).toContain(to)
  expect((await app.attempt('check')).output).toContain(moved)
  rmSync(join(app.folder, moved))
  expect(generated()).toEqual(own)
  expect(app.read('.env').split('\n')).toEqual(expect.arrayContaining(settings))
  expect(app.read('src/features/app/feature.ts')).toContain('migrations: [createNotes]')
  // No type check would miss a style, so the template has to keep the classes of generated pages.
  const classes = own.flatMap(([, text]) => text.match(/(?<=className=")[\w-]+/g) ?? [])
  const styles = filesOf(app.folder).filter((path) => /^src\/web\/.*\.css$/.test(path))
  const selectors = styles.flatMap((path) => app.read(path).match(/(?<=\.)[\w-]+/g) ?? [])
  expect(classes).toContain('rows')
  expect(classes.filter((name) => !selectors.includes(name))).toEqual([])

  const upgraded = await app.serve('dev')
  const later = await visit(upgraded.url, 'login')
  for (const path of ['/api/tasks?q=kep', '/api/notes']) {
    expect(await (await later(path)).json()).toMatchObject({ items: [{ title: 'Kept' }] })
  }
  await upgraded.stop()
  await app.run('check')
  expect(await app.unitTests()).toBeGreaterThan(20)
  await app.run('build')
  expect(await app.browserTests([], { E2E_TARGET: 'development' })).toBeGreaterThan(30)
})
