import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { errors, router } from 'firesteel'
import { setHost } from 'firesteel/internal'
import { pages } from 'firesteel/middleware'
import { describe, expect, onTestFinished, test } from 'vitest'
import { sendExact } from '../../../test/exact-request.ts'
import { sampleFolder } from '../../../test/sample-folder.ts'
import { start } from '../../../test/serve.ts'

const browser = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' }
const build = {
  'index.html': 'shell',
  'assets/index-abcdefgh.js': 'code',
  'assets/index-abcdefgh.js.br': 'packed',
  'icon.svg': 'icon',
  '.env': 'secret',
}

async function open(folder = sampleFolder(build)) {
  const app = router()
    .use(pages(pathToFileURL(folder)))
    .get('/health', () => 'ok')
    .get('/api/tasks/:id', () => 'task')
    .get('/exports/:id', () => errors.notFound())
    .post('/sign-in', () => 'posted')
  const { url, logs } = await start(app)
  return Object.assign((path, headers = browser, method?) => sendExact(url, path, headers, method), { logs })
}

function underDevServer(page = async (_url) => 'shell') {
  setHost({ serve: undefined, adopt() {}, page })
  onTestFinished(() => setHost(undefined))
}

describe.each(['built', 'in development'])('%s', (mode) => {
  async function site() {
    const send = await open(mode === 'built' ? undefined : sampleFolder({}))
    if (mode !== 'built') underDevServer()
    return send
  }

  test('a page’s address gets the shell, which is never used stale', async () => {
    const send = await site()
    for (const path of [
      '/',
      '/index.html',
      '/tasks/7/',
      '/sign-in',
      '/apiary',
      '/users/first@example.com',
      '/chat/v1.2',
      '/chat/a%2Fb',
    ]) {
      const headers = { 'cache-control': 'no-cache', 'content-type': 'text/html; charset=utf-8' }
      expect(await send(path), path).toMatchObject({ status: 200, text: 'shell', headers })
    }
    expect((await send('/tasks', { accept: '*/*' })).text).toBe('shell')
    expect((await send('/tasks', {}, 'HEAD')).status).toBe(200)
  })

  test('a missing asset or API path is a 404, and routes keep their answers', async () => {
    const send = await site()
    for (const path of [
      '/gone.js',
      '/a/b.CSS',
      '/favicon.ico',
      '/assets/gone',
      '/api',
      '/api/none',
      '/%61pi/none',
      '/exports/1',
      '/.env',
      '/.well-known/a',
    ]) {
      expect((await send(path)).status, path).toBe(404)
    }
    expect((await send('/model.glb', { accept: '*/*' })).status).toBe(404)
    expect((await send('/tasks', { accept: 'application/json' })).status).toBe(404)
    expect((await send('/tasks', browser, 'POST')).status).toBe(404)
    expect((await send('/tasks', { connection: 'upgrade', upgrade: 'websocket' })).status).toBe(404)
    expect([(await send('/health')).text, (await send('/api/tasks/1')).text]).toEqual(['ok', 'task'])
  })
})

test('built assets are immutable and precompressed; other files are checked each time', async () => {
  const send = await open()
  const asset = await send('/assets/index-abcdefgh.js', { 'accept-encoding': 'br' })
  expect([asset.text, asset.headers['cache-control']]).toEqual([
    'packed',
    expect.stringContaining('immutable'),
  ])
  expect(await send('/icon.svg')).toMatchObject({ text: 'icon', headers: { 'cache-control': 'no-cache' } })
  expect((await send('/tasks', { 'if-none-match': (await send('/')).headers.etag })).status).toBe(304)
})

test('in development the host is given the address, and the folder is not served', async () => {
  const send = await open()
  underDevServer(async (url) => `shell for ${url}`)
  expect((await send('/tasks?done=1')).text).toBe('shell for /tasks?done=1')
  expect((await send('/icon.svg')).status).toBe(404)
})

test('without a build the API works, and the log says once what to run', async () => {
  const send = await open(join(sampleFolder({}), 'none'))
  for (const path of ['/', '/tasks'])
    expect(JSON.parse((await send(path, {})).text).error_code).toBe('PAGES_NOT_BUILT')
  expect((await send('/api/tasks/1')).text).toBe('task')
  expect(send.logs.filter(({ msg }) => msg.includes('firesteel build'))).toHaveLength(1)
})
