import { once } from 'node:events'
import { ContentType } from '@firesteel/headers'
import { type AnyRouter, errors, LaunchError, reply, router, state, text } from 'firesteel'
import { type TestClientOptions, testClient } from 'firesteel/testing'
import { expect, onTestFinished, test } from 'vitest'
import { start } from '../../test/serve.ts'

async function open<App extends AnyRouter>(app: App, options?: TestClientOptions) {
  const api = await testClient(app, options)
  onTestFinished(() => api.close())
  return api
}

const site = router()
  .post('/login', { name: text() }, ({ name }) => reply.redirect('/me').cookie('user', name))
  .post('/logout', () => reply.noContent().removeCookie('user'))
  .get('/me', (_values, request) => request.cookies.get('user') ?? errors.unauthorized())
  .get('/admin/enter', () => reply.empty().cookie('admin', 'yes', { path: '/admin' }))
  .any('/*rest', (_values, request) => ({ cookie: request.headers.get('cookie'), url: request.url.href }))

test('keeps cookies across a redirect, and drops those the app removes', async () => {
  const api = await open(site)
  expect((await api.post('/login', { body: 'Ada L' })).data).toBe('Ada L')
  expect(api.cookies.get('user')).toBe('Ada L')
  await api.post('/logout')
  expect((await api.get('/me')).status).toBe(401)
})

test('sends a cookie only under its path, and lets a request bring its own', async () => {
  const api = await open(site)
  await api.get('/admin/enter')
  const sent = async (path: string, init?: RequestInit) => (await (await api.fetch(path, init)).json()).cookie
  expect([await sent('/admin/x'), await sent('/administer')]).toEqual(['admin=yes', undefined])
  expect(await sent('/admin/x', { headers: { cookie: 'a=1' } })).toBe('a=1')
})

test('another visitor has its own cookies and headers, on the same running app', async () => {
  let starts = 0
  const ada = await open(
    router()
      .merge(site)
      .onStart(() => starts++),
  )
  await ada.post('/login', { body: 'Ada' })
  expect((await ada.another().get('/me')).status).toBe(401)
  const grace = ada.another({ headers: { cookie: 'user=Grace' } })
  expect([(await ada.get('/me')).data, await (await grace.fetch('/me')).text(), starts]).toEqual([
    'Ada',
    'Grace',
    1,
  ])
})

test('state overrides reach nested routers, and fill what no router provides', async () => {
  const Mode = state<string>('mode')
  const Clock = state<number>('clock')
  const inner = router()
    .state(Mode, 'real')
    .get('/', { mode: Mode, now: Clock }, ({ mode, now }) => `${mode} ${now}`)
  const app = router().nest('/inner', inner)
  await expect(testClient(app)).rejects.toThrow(LaunchError)
  const api = await open(app, {
    state: [
      [Mode, 'fake'],
      [Clock, 5],
    ],
  })
  expect((await api.get('/inner')).data).toBe('fake 5')
})

test('runs in the test profile unless told otherwise, and takes launch options', async () => {
  const app = router().post('/', { body: text() }, (_values, request) => request.app.profile)
  expect((await (await open(app)).post('/', { body: 'abc' })).data).toBe('test')
  const api = await open(app, { profile: 'production', limits: { body: 2 } })
  expect((await api.post('/', { body: 'a' })).data).toBe('production')
  expect((await api.post('/', { body: 'abc' })).status).toBe(413)
})

test('the app sees the base URL, and results have a HeaderMap', async () => {
  const api = await open(site, { baseUrl: 'https://shop.test' })
  const result = await api.get('/*rest', { params: { rest: 'a' } })
  expect(result.data).toEqual({ url: 'https://shop.test/a' })
  expect(result.headers.get(ContentType).essence).toBe('application/json')
})

test('a 307 keeps the body, a loop ends, and another origin is not followed', async () => {
  const api = await open(
    router()
      .post('/moved', () => reply.redirect('/echo', 307))
      .post('/echo', { body: text() }, ({ body }) => body)
      .get('/loop', () => reply.redirect('/loop'))
      .get('/away', () => reply.redirect('https://elsewhere.test/')),
  )
  expect((await api.post('/moved', { body: 'kept' })).data).toBe('kept')
  await expect(api.fetch('/loop')).rejects.toThrow('more than 20 times')
  expect((await api.get('/away')).status).toBe(303)
})

test.each([
  ['GET', '/plain'],
  ['HEAD', '/plain'],
  ['PUT', '/plain'],
  ['GET', '/missing'],
  ['GET', '/%zz'],
  ['POST', '/length'],
])('answers %s %s as the real server does', async (method, path) => {
  const app = router()
    .get('/plain', () => 'plain')
    .post('/length', (_values, request) => request.headers.get('content-length'))
  const init = { method, body: method === 'POST' ? 'abc' : null }
  const summary = async (response: Response) => [
    response.status,
    ['content-type', 'content-length', 'allow'].map((name) => response.headers.get(name)),
    (await response.text()).replace(/"timestamp":"[^"]+"/, ''),
  ]
  const real = await (await start(app)).fetch(path, init)
  expect(await summary(await (await open(app)).fetch(path, init))).toEqual(await summary(real))
})

test('connect gives a raw connection, and close runs the stop hooks once', async () => {
  let stops = 0
  const api = await open(
    router()
      .get('/', () => 'raw')
      .onStop(() => stops++),
  )
  const connection = api.connect()
  connection.write('GET / HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n')
  expect(String(await once(connection, 'data'))).toContain('200 OK')
  await Promise.all([api.close(), api.another().close()])
  expect(stops).toBe(1)
})
