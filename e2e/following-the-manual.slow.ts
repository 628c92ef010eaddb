import { copyFileSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { readPage } from '../scripts/checks/markdown.js'
import { asAUser, scaffoldApp } from './support/apps.ts'

const root = fileURLToPath(new URL('..', import.meta.url))

function applyDiff(app, diff) {
  const [, path, hunks] = /^--- (\S+)\n(.*)/s.exec(diff)
  for (const hunk of hunks.split('@@\n')) {
    const before = hunk.replace(/^\+.*\n/gm, '').replace(/^./gm, '')
    app.edit(path, (text) => text.replace(before, () => hunk.replace(/^-.*\n/gm, '').replace(/^./gm, '')))
  }
}

/** Does what a page says: runs its generate commands, writes its named files and applies its diffs. */
async function follow(app, page) {
  for (const { info, code } of readPage(root, page).blocks) {
    const [, path, contents] = /^\/\/ (\S+)\n(.*)/s.exec(code) ?? []
    if (info === 'diff') applyDiff(app, code)
    else if (code.startsWith('npm run firesteel -- generate')) await app.exec('sh', ['-ec', code])
    else if (path) {
      mkdirSync(dirname(join(app.folder, path)), { recursive: true })
      writeFileSync(join(app.folder, path), contents)
    }
  }
}

const addSpec = (app, from, to) => copyFileSync(join(root, 'e2e/manual', from), join(app.folder, 'e2e', to))

test('the tutorial gives a tracker that passes its checks, and two people use it', async () => {
  const app = await scaffoldApp('--features', 'teams')
  await follow(app, 'docs/tutorial.md')
  await app.run('check')
  expect(await app.unitTests(['mails.test', 'comments'])).toBeGreaterThan(5)
  addSpec(app, 'tracker.ts', 'tutorial.spec.ts')
  expect(await app.browserTests(['tutorial'], asAUser)).toBe(1)
  rmSync(join(app.folder, 'e2e/tutorial.spec.ts'))

  app.edit('src/features/issues/count.ts', (text) => text.replace("as('count')", "as('total')"))
  expect((await app.attempt('check')).output).toMatch(/view\.tsx.*error TS/)
})

test('the recipes give a blog that passes its checks, and a reader uses it', async () => {
  const app = await scaffoldApp('--features', 'none')
  await follow(app, 'docs/recipes.md')
  const pages = 'src/features/articles/page.tsx'
  for (const name of ['feed', 'greeting']) {
    const line = `import { ${name}Page } from './${name}-page.tsx'\n`
    app.edit(pages, (text) => line + text.replace('pages: [', `$&${name}Page, `))
  }
  await app.exec('node_modules/.bin/biome', ['check', '--write', pages])
  await app.run('check')
  addSpec(app, 'blog.ts', 'recipes.spec.ts')
  expect(await app.browserTests(['recipes'], { E2E_TARGET: 'production' })).toBe(2)
})

test('the worker pool keeps the server answering, refuses an overload, and drops abandoned work', async () => {
  const app = await scaffoldApp('--features', 'none')
  await follow(app, 'docs/worker-pool.md')
  symlinkSync(join(root, 'node_modules/piscina'), join(app.folder, 'node_modules/piscina'))
  app.edit('package.json', (text) => text.replace('"dependencies": {', '$& "piscina": "*",'))
  app.edit(
    'src/app.ts',
    (text) => `import { primes } from './primes.ts'\n${text.replace('return router()', '$&.merge(primes)')}`,
  )
  await app.run('build')
  const { url } = await app.serve('start')

  // Each of these would take hours, so the first to be answered is one that was refused.
  const leaving = new AbortController()
  const endless = Array.from({ length: 30 }, () =>
    fetch(`${url}/primes/1000000000`, { signal: leaving.signal }),
  )
  expect((await Promise.race(endless)).status).toBe(503)
  expect((await fetch(`${url}/health`)).status).toBe(200)

  leaving.abort()
  await Promise.allSettled(endless)
  await expect
    .poll(async () => (await fetch(`${url}/primes/100`)).json(), { timeout: 60_000 })
    .toEqual({ count: 25 })
})
