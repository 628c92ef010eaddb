import { once } from 'node:events'
import { errors, extractor, rawBody, reply, router } from 'firesteel'
import { beforeAll, expect, test } from 'vitest'
import { useBrowser } from '../../core/test/browser.ts'
import { gate, start } from '../../core/test/serve.ts'
import { bundleClient } from './bundle.ts'
import { shop } from './shop.ts'

const openPage = useBrowser()
/** More than the sockets between browser and server can hold, so an upload that is not read cannot finish. */
const LARGE = 48 << 20
const limits = { body: LARGE }
let script: string

beforeAll(async () => {
  script = await bundleClient('createClient')
})

/** A page of the shop and some more routes, with a client as the global `api`. */
async function visit(more = router()) {
  const app = router()
    .merge(shop)
    .merge(more)
    .get('/', () => reply.html('<!doctype html><link rel="icon" href="data:,">').cookie('user', 'first'))
  const { url } = await start(app)
  const { page } = await openPage()
  await page.goto(url)
  await page.addScriptTag({
    content: `${script}; globalThis.api = client.createClient({ headers: { 'x-app': 'shop' } })`,
  })
  return page
}

/** A route that reads nothing until it is let go. */
function heldUpload() {
  const arrived = gate<AbortSignal>()
  const letGo = gate()
  const routes = router().post(
    '/held',
    { body: rawBody() },
    async ({ body }, request) => {
      arrived.open(request.signal)
      await letGo.opened
      let size = 0
      for await (const chunk of body.open(LARGE)) size += chunk.length
      return { size }
    },
    { limits },
  )
  return { routes, arrived: arrived.opened, letGo: letGo.open }
}

test('calls the page’s own origin', async () => {
  const page = await visit()
  const result = await page.evaluate(async () => {
    const item = await api.get('/items/:id', { params: { id: 7 } })
    const missing = await api.get('/items/:id', { params: { id: 8 } })
    return [item.data.name, missing.status, missing.error.message]
  })
  expect(result).toEqual(['Flint', 404, 'No such item'])
})

test.each([false, true])('uploads files and fields (with progress: %s)', async (withProgress) => {
  const page = await visit()
  const data = await page.evaluate((withProgress) => {
    const photos = [new File(['abc'], 'жар "птица".txt'), new File([], 'empty.txt')]
    const onProgress = withProgress ? () => {} : undefined
    return api.post('/photos', { multipart: { photos, caption: '火' }, onProgress }).orThrow()
  }, withProgress)
  expect(data).toEqual({
    caption: '火',
    photos: [
      { name: 'жар "птица".txt', size: 3 },
      { name: 'empty.txt', size: 0 },
    ],
  })
})

test('progress follows what the server has taken', async () => {
  const { routes, letGo } = heldUpload()
  const page = await visit(routes)
  await page.evaluate((size) => {
    globalThis.seen = []
    globalThis.call = api.post('/held', {
      body: new Blob([new Uint8Array(size)]),
      onProgress: (now) => seen.push(now),
    })
  }, LARGE)
  await page.waitForFunction(() => seen.length > 0)
  expect((await page.evaluate(() => seen.at(-1))).loaded).toBeLessThan(LARGE)
  letGo()
  expect(await page.evaluate(async () => [(await call).data, seen.at(-1)])).toEqual([
    { size: LARGE },
    { loaded: LARGE, total: LARGE },
  ])
})

test('an abort ends an upload at both ends', async () => {
  const { routes, arrived, letGo } = heldUpload()
  const page = await visit(routes)
  await page.evaluate((size) => {
    globalThis.controller = new AbortController()
    const body = new Blob([new Uint8Array(size)])
    globalThis.call = api.post('/held', { body, signal: controller.signal, onProgress() {} })
  }, LARGE)
  const ended = once(await arrived, 'abort')
  const result = await page.evaluate(async () => {
    controller.abort()
    const { status, error } = await call
    return [status, error.error_code]
  })
  expect(result).toEqual([0, 'ABORTED'])
  letGo()
  await ended
})

test('an upload with progress keeps cookies, headers, statuses and the timeout', async () => {
  const guard = extractor({}, () => errors.forbidden('Not yours'))
  const page = await visit(
    router()
      .post('/who', (_values, { headers }) =>
        reply.noContent().header('x-seen', `${headers.get('cookie')} ${headers.get('x-app')}`),
      )
      .post('/guarded', { guard, body: rawBody() }, () => 'never', { limits })
      .post('/slow', (_values, { signal }) => once(signal, 'abort'))
      .post('/drop', (_values, { raw }) => void raw.socket.destroy()),
  )
  const results = await page.evaluate(async () => {
    const send = (path, more) => api.post(path, { body: 'a', onProgress() {}, ...more })
    const who = await send('/who')
    const guarded = await send('/guarded', { body: new Uint8Array(4 << 20) })
    const failed = [await send('/slow', { timeout: 50 }), await send('/drop')]
    return [
      who.status,
      who.headers.get('x-seen'),
      guarded.error.message,
      ...failed.map(({ error }) => error.error_code),
    ]
  })
  expect(results).toEqual([204, 'user=first shop', 'Not yours', 'TIMEOUT', 'NETWORK_ERROR'])
})
