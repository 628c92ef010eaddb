import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { brotliDecompressSync, gunzipSync } from 'node:zlib'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { FixtureApp } from './fixture-app.ts'

const app = new FixtureApp()
afterAll(() => app.remove())

beforeAll(async () => {
  app.write(
    'node_modules/dev-only/package.json',
    '{ "name": "dev-only", "type": "module", "main": "index.js" }',
  )
  app.write('node_modules/dev-only/index.js', "export const version = 'bundled'")
  app.write(
    'src/version.ts',
    "export { version } from 'dev-only'\nawait import('not-installed').catch((error) => console.log(error.code))",
  )
  const { status, output } = await app.firesteel(['build'])
  if (status !== 0) throw new Error(output)
})

test('each asset has variants that hold the same bytes', () => {
  const [script] = readdirSync(app.path('dist/web/assets')).filter((name) => name.endsWith('.js'))
  const read = (suffix: string) => readFileSync(app.path(`dist/web/assets/${script}${suffix}`))
  expect(brotliDecompressSync(read('.br')).equals(read(''))).toBe(true)
  expect(gunzipSync(read('.gz')).equals(read(''))).toBe(true)
  expect(app.has('dist/web/robots.txt.gz')).toBe(false)
})

test('the server runs with no development dependency, and serves the pages', async () => {
  rmSync(app.path('node_modules/dev-only'), { recursive: true })
  // Built from source, the framework is in the bundle, and looks for its own dependencies from there.
  for (const name of ['pino', 'dotenv', 'ws', 'busboy']) app.link(name)
  const run = app.node(['dist/server/main.js'])
  const url = await run.printed(/Listening on (\S+)\n/)
  expect(run.output).toContain('ERR_MODULE_NOT_FOUND')
  expect(await (await fetch(`${url}/api/version`)).text()).toBe('bundled')
  const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text()
  expect(page).toMatch(/src="\/assets\/index-.+\.js"/)
})

test.each([
  ["import 'node:fs'", 'node:fs'],
  ["import 'fs'", 'fs'],
  ["export { router } from 'firesteel'", 'firesteel'],
  ["export const later = () => import('./routes.ts')", 'src/features/notes/routes.ts'],
  ["export { default } from '../../../.env?raw'", '.env'],
])(
  '%s in a file that a page reaches fails with the chain, and keeps the last build',
  async (line, target) => {
    const schema = app.read('src/features/notes/schema.ts')
    app.write('.env', 'GREETING=Secret')
    app.write('src/features/notes/schema.ts', `${schema}${line}\n`)
    const { status, output } = await app.firesteel(['build'])
    app.write('src/features/notes/schema.ts', schema)
    const chain = [
      'src/web/index.html',
      'src/web/main.ts',
      'src/web/show.ts',
      'src/features/notes/schema.ts',
      target,
    ]
    expect(output).toContain(`Server code would reach the browser:\n  ${chain.join('\n  imports ')}\n`)
    expect(status).toBe(1)
    expect(readdirSync(app.path('dist')).sort()).toEqual(['server', 'web'])
  },
)
