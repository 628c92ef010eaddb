import { readdirSync } from 'node:fs'
import { get } from 'node:http'
import { expect as expectInPage } from '@playwright/test'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { useBrowser } from '../../core/test/browser.ts'
import { FixtureApp } from './fixture-app.ts'

const openPage = useBrowser()
const shows = expectInPage.configure({ timeout: 30_000 })

const main = `
import { databaseChanges, defineJob, makeLive, migrate, openDatabase, startWorker } from '@firesteel/db'
import { errors, extractor, live, router, serve } from 'firesteel'
import { pages } from 'firesteel/middleware'
import { sql } from 'kysely'
import { readConfig } from './config.ts'
import { migrations } from './db/migrations.ts'

const db = await openDatabase(readConfig().DATABASE_URL)
await migrate(db, [...migrations, { name: 'live', up: (db) => makeLive(db, 'notes', { scope: 'id' }) }])
let isMended = false
const fragile = defineJob({
  name: 'fragile',
  attempts: 1,
  run: () => isMended || Promise.reject(new Error('<img src=x> refused password=swordfish')),
})
startWorker(db, [fragile], {}, { onError() {} })
const owner = extractor({}, (_, { headers }) => headers.get('authorization') ?? errors.unauthorized(), { name: 'owner' })
const note = (id) => db.selectFrom('notes').selectAll().where('id', '=', id).where('text', '<>', 'swordfish').execute()
const app = router()
  .use(pages(new URL('../web', import.meta.url)))
  .merge(live(databaseChanges(db)))
  .get('/notes/:id', ({ params }) => note(Number(params.id)))
  .get('/each', { owner }, () => Promise.all([1, 2, 3].map(note)))
  .get('/slow', () => sql\`with recursive n(i) as (select 1 union all select i + 1 from n where i < 3000000) select count(*) from n\`.execute(db))
  .get('/queue', () => fragile.enqueue(db, { token: 'swordfish', noteId: 7 }))
  .get('/broken', () => { throw new Error('<b> refused password=swordfish') })
  .get('/mend', () => (isMended = true))
await serve(app, { port: readConfig().PORT })
`

async function start() {
  const app = new FixtureApp()
  onTestFinished(() => app.remove())
  app.write('src/main.ts', main)
  return { app, ...(await app.dev()) }
}

test('the inspector shows requests, watches and jobs as they come, and no secret', async () => {
  const { app, url, text, run } = await start()
  const { page } = await openPage()
  await page.goto(`${url}/__inspector`)
  const row = (list, hasText) => page.getByRole('list', { name: list }).locator('> li', { hasText })

  await fetch(`${url}/each?token=swordfish`, { headers: { authorization: 'Bearer swordfish' } })
  const each = row('Requests', 'GET /each?token=…')
  await shows(each.locator('summary')).toContainText(/200.*repeated.*3 queries/s)
  await each.locator('summary').click()
  await shows(each.getByText('select * from "notes" where "id" = ?')).toBeVisible()
  await text('/each')
  await shows(row('Requests', 'owner refused')).toContainText('401')
  await text('/slow')
  await shows(row('Requests', 'GET /slow').locator('summary mark')).toHaveText('slow')

  const socket = new WebSocket(`${url.replace('http', 'ws')}/api/live`)
  socket.on('open', () => socket.send(JSON.stringify({ type: 'watch', id: 'a', url: '/notes/7' })))
  await shows(row('Watches', '/notes/7')).toContainText('notes (scope 7)')
  socket.close()
  await shows(row('Watches', '/notes/7')).toHaveCount(0)

  const [first, second] = [await text('/queue'), await text('/queue')]
  await shows(row('Jobs', '<img src=x> refused')).toHaveCount(2)
  expect(await page.content()).not.toContain('swordfish')
  await page.getByRole('button', { name: `Discard job ${first}` }).click()
  await shows(row('Jobs', 'fragile')).toHaveCount(1)
  await text('/mend')
  await page.getByRole('button', { name: `Retry job ${second}` }).click()
  await shows(row('Requests', /done\s+job fragile/)).toHaveCount(1)
  await shows(row('Jobs', 'fragile')).toHaveCount(0)

  app.edit('src/main.ts', '/mend', '/mended')
  await run.printed(/Reloaded/)
  await text('/queue')
  await shows(row('Jobs', 'fragile')).toContainText('failed')
  await shows(each.getByText('3 times')).toBeVisible()
  await shows(row('Requests', '__inspector')).toHaveCount(0)
})

test('a handler that throws has its place and stack shown in the inspector, and over the page that called it', async () => {
  const { app, url } = await start()
  const place = `src/main.ts:${main.split('\n').findIndex((line) => line.includes('/broken')) + 1}:`
  app.link('@firesteel/client')
  app.write(
    'src/web/main.ts',
    `import { createClient } from '@firesteel/client'\ncreateClient().get('/broken')`,
  )
  const { page } = await openPage()
  // Opened, so that the test can read it.
  await page.addInitScript(() => {
    const { attachShadow } = Element.prototype
    Element.prototype.attachShadow = function () {
      return attachShadow.call(this, { mode: 'open' })
    }
  })
  await page.goto(url)
  const panel = page.getByRole('region', { name: 'Server fault' })
  await shows(panel).toContainText(`The server failed at ${place}`)
  await page.keyboard.press('Tab')
  await page.keyboard.press('Tab')
  await page.keyboard.press('Enter')
  await shows(panel.getByText('Error: <b> refused')).toBeVisible()
  await panel.getByRole('button', { name: 'Close' }).click()
  await shows(panel).toHaveCount(0)

  await page.goto(`${url}/__inspector`)
  const row = page.getByRole('listitem').filter({ hasText: 'GET /broken' }).first()
  await shows(row.locator('summary')).toContainText(place)
  await shows(row.locator('pre')).toContainText(RegExp(`Error: <b> refused password=…\\n +at .*${place}`))
  expect(await row.textContent()).not.toContain('swordfish')
})

test('the inspector is for this machine and its own page, and is not in a build', async () => {
  const { app, url, run } = await start()
  const status = (headers) =>
    new Promise((resolve) =>
      get(`${url}/__inspector`, { headers }, (reply) => resolve(reply.resume().statusCode)),
    )
  expect(await status({})).toBe(200)
  expect(await status({ host: 'rebound.test' })).toBe(403)
  expect(await status({ 'x-forwarded-for': '203.0.113.7' })).toBe(403)
  const foreign = { method: 'POST', headers: { origin: 'http://other.test' } }
  expect((await fetch(`${url}/__inspector/jobs/0/1/discard`, foreign)).status).toBe(403)
  await run.stop()

  expect((await app.firesteel(['build'])).status).toBe(0)
  const built = readdirSync(app.path('dist/server')).flatMap((file) =>
    file.endsWith('.js') ? app.read(`dist/server/${file}`) : [],
  )
  expect(built.join()).toContain('/queue')
  expect(built.join()).not.toContain('__inspector')
})
