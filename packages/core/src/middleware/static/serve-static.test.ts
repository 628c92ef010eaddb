import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { brotliCompressSync, brotliDecompressSync, gzipSync } from 'node:zlib'
import { router } from 'firesteel'
import { bearerAuth, compression, serveStatic } from 'firesteel/middleware'
import { expect, test } from 'vitest'
import { sendExact } from '../../../test/exact-request.ts'
import { sampleFolder } from '../../../test/sample-folder.ts'
import { start } from '../../../test/serve.ts'

async function open(app) {
  const { url } = await start(app)
  return (path, headers?, method?) => sendExact(url, path, headers, method)
}

const serving = (files, options?) => open(router().use(serveStatic(sampleFolder(files), options)))

test('serves GET and HEAD with validators and ranges, and passes the rest on', async () => {
  const send = await serving({ 'a b/名前.css': '0123456789' })
  const path = encodeURI('/a b/名前.css?v=1')
  const { text, headers } = await send(path)
  expect([text, headers['content-type'], headers['cache-control']]).toEqual([
    '0123456789',
    'text/css; charset=utf-8',
    'no-cache',
  ])
  expect(await send(path, {}, 'HEAD')).toMatchObject({ text: '', headers: { 'content-length': '10' } })
  expect((await send(path, { 'if-none-match': headers.etag })).status).toBe(304)
  expect((await send(path, { range: 'bytes=-2' })).text).toBe('89')
  expect((await send(path, { range: 'bytes=10-' })).status).toBe(416)
  expect([(await send(path, {}, 'POST')).status, (await send('/none')).status]).toEqual([404, 404])
})

test('a folder gives its index, after a redirect that adds the slash, and is never listed', async () => {
  const files = { 'index.html': 'home', 'my guide/index.html': 'guide', 'bare/a.txt': 'a' }
  const send = await serving(files)
  expect([(await send('/')).text, (await send('/my%20guide/')).text]).toEqual(['home', 'guide'])
  expect(await send('/my%20guide?a=1')).toMatchObject({
    status: 308,
    headers: { location: '/my%20guide/?a=1' },
  })
  for (const path of ['/bare', '/bare/', '/bare/a.txt/', '//my%20guide'])
    expect((await send(path)).status, path).toBe(404)
  expect((await (await serving(files, { index: false }))('/')).status).toBe(404)
})

test('files appear below the router’s prefix and their own', async () => {
  const root = sampleFolder({ 'a.txt': 'a', 'index.html': 'home' })
  const send = await open(router().nest('/:site', router().use(serveStatic(root, { prefix: '/static' }))))
  expect((await send('/one/static/a.txt')).text).toBe('a')
  expect((await send('/one/static')).headers.location).toBe('/one/static/')
  for (const path of ['/one/a.txt', '/one/statics/a.txt', '//static'])
    expect((await send(path)).status, path).toBe(404)
})

test('an exact route wins over a file, and a file over a route with parameters', async () => {
  const app = router()
    .use(serveStatic(sampleFolder({ 'robots.txt': 'file', 'icon.svg': 'file' })))
    .get('/robots.txt', () => 'exact')
    .get('/:slug', () => 'slug')
  const send = await open(app)
  for (const [path, text] of Object.entries({
    '/robots.txt': 'exact',
    '/icon.svg': 'file',
    '/other': 'slug',
  })) {
    expect((await send(path)).text).toBe(text)
  }
})

test('only names with a hash are immutable, and HTML never is', async () => {
  const [kept, brief] = ['public, max-age=31536000, immutable', 'public, max-age=60']
  const expected = {
    'assets/index-B4x_9kQz.js': kept,
    'main.3f2a9c1b.min.css': kept,
    'assets/my-document.pdf': brief,
    'assets/logo-Original.png': brief,
    'report-20260101.pdf': brief,
    'page.3f2a9c1b.html': 'no-cache',
  }
  const send = await serving(Object.fromEntries(Object.keys(expected).map((name) => [name, 'x'])), {
    maxAge: 60,
  })
  for (const [name, caching] of Object.entries(expected)) {
    expect((await send(`/${name}`)).headers['cache-control'].split(', ').sort(), name).toEqual(
      caching.split(', ').sort(),
    )
  }
  const custom = await serving({ 'v1/a.js': 'x' }, { immutable: (path) => path.startsWith('v1/') })
  expect((await custom('/v1/a.js')).headers['cache-control']).toContain('immutable')
})

test('a precompressed variant is sent as it lies, under a tag of its own', async () => {
  const code = 'let a = 1\n'.repeat(500)
  const files = {
    'a.js': code,
    'a.js.br': brotliCompressSync(code),
    'a.js.gz': gzipSync(code),
    'b.js': code,
    'b.js.gz': gzipSync(code),
  }
  const send = await open(router().use(compression(), serveStatic(sampleFolder(files))))
  const both = { 'accept-encoding': 'gzip, br' }
  const [br, gzip, plain] = [
    await send('/a.js', both),
    await send('/a.js', { 'accept-encoding': 'gzip' }),
    await send('/a.js'),
  ]
  expect([br.body, gzip.body, plain.text]).toEqual([files['a.js.br'], files['a.js.gz'], code])
  expect(br.headers).toMatchObject({
    'content-encoding': 'br',
    'content-type': plain.headers['content-type'],
  })
  expect([br.headers.vary, plain.headers.vary]).toEqual(['accept-encoding', 'accept-encoding'])
  expect(new Set([br, gzip, plain].map(({ headers }) => headers.etag)).size).toBe(3)
  expect((await send('/a.js', { ...both, 'if-none-match': br.headers.etag })).status).toBe(304)
  expect((await send('/b.js', both)).body).toEqual(files['b.js.gz'])
  expect((await send('/a.js', { ...both, range: 'bytes=0-2' })).text).toBe('let')
  const resumed = await send('/a.js', { ...both, range: 'bytes=3-', 'if-range': br.headers.etag })
  expect([resumed.status, String(brotliDecompressSync(resumed.body))]).toEqual([200, code])
  expect((await (await serving(files, { precompressed: false }))('/a.js', both)).text).toBe(code)
})

test('no spelling, index or variant reaches outside the folder, a dotfile or past a guard', async () => {
  const base = sampleFolder({
    'outside.txt': 'secret',
    'public/.env': 'secret',
    'public/staff/a.txt': 'secret',
    'public/in/a.js': 'open',
  })
  const root = join(base, 'public')
  for (const name of ['link.txt', 'in/index.html', 'in/a.js.br'])
    symlinkSync(join(base, 'outside.txt'), join(root, name))
  const send = await open(router().use(bearerAuth({ token: 'a', paths: ['/staff'] }), serveStatic(root)))
  const absent = [
    '/../outside.txt',
    '/%2e%2e%2foutside.txt',
    '/..%5coutside.txt',
    '/link.txt',
    '/in/',
    '/.env',
    '/%2Eenv',
    '/in%2Fa.js',
    '/in/./a.js',
    '/in/a.js%00',
  ]
  for (const path of absent) expect((await send(path)).status, path).toBe(404)
  for (const path of [
    '/staff/a.txt',
    '/%73taff/a.txt',
    '/staff%2Fa.txt',
    '//staff/a.txt',
    '/in/../staff/a.txt',
  ]) {
    expect((await send(path)).status, path).toBe(401)
  }
  expect((await send('/in/a.js', { 'accept-encoding': 'br' })).text).toBe('open')
})

test('the fallback is for pages alone', async () => {
  const send = await serving({ 'app.html': 'shell' }, { fallback: 'app.html', api: ['/v1'] })
  expect((await send('/tasks/7')).text).toBe('shell')
  for (const path of ['/gone.js', '/v1/none']) expect((await send(path)).status).toBe(404)
})

test('a file in place of a folder, or an empty setting, stops the launch', () => {
  expect(() => serveStatic(join(sampleFolder({ a: '' }), 'a'))).toThrow('needs a folder')
  expect(() => serveStatic('')).toThrow('needs a folder')
})
