import { randomBytes } from 'node:crypto'
import { Readable } from 'node:stream'
import { brotliDecompressSync, createBrotliDecompress, createGunzip, gunzipSync } from 'node:zlib'
import { preconditions, reply, router } from 'firesteel'
import { compression } from 'firesteel/middleware'
import { describe, expect, test } from 'vitest'
import { openExact, sendExact } from '../../../test/exact-request.ts'
import { sampleFolder } from '../../../test/sample-folder.ts'
import { start } from '../../../test/serve.ts'

const TEXT = 'All work and no play. 名前 '.repeat(100)
const decoders = { br: brotliDecompressSync, gzip: gunzipSync }
const decoded = ({ headers, body }) => String(decoders[headers['content-encoding']]?.(body) ?? body)

async function serving(handler, options?) {
  const { url } = await start(router().use(compression(options)).get('/', handler))
  const send = (headers = {}, method = 'GET') =>
    sendExact(url, '/', { 'accept-encoding': 'br', ...headers }, method)
  return Object.assign(send, { url })
}

function file() {
  const root = sampleFolder({ 'a.txt': TEXT })
  return () => reply.file('a.txt', { root })
}

test.each([
  ['gzip, deflate, br, zstd', 'br'],
  ['GZIP', 'gzip'],
  ['br;q=0.5, gzip', 'gzip'],
  ['*', 'br'],
  ['*, br;q=0', 'gzip'],
  ['identity, gzip;q=0.5', undefined],
  ['deflate', undefined],
  ['', undefined],
  [';;;', undefined],
])('Accept-Encoding "%s" gets %s', async (accepted, coding) => {
  const answer = await (await serving(() => TEXT))({ 'accept-encoding': accepted })
  const { headers, body } = answer
  expect([headers['content-encoding'], headers.vary, decoded(answer)]).toEqual([
    coding,
    'accept-encoding',
    TEXT,
  ])
  expect(Number(headers['content-length'])).toBe(body.length)
  expect(body.length < 500).toBe(coding !== undefined)
})

test.each([
  ['a body at the threshold', () => 'x'.repeat(1024), 'br'],
  ['JSON', () => reply.json({ TEXT }).type('application/problem+json'), 'br'],
  ['SVG', () => reply.text(TEXT).type('image/svg+xml'), 'br'],
  ['a body under the threshold', () => 'x'.repeat(1023), undefined],
  ['an image', () => reply.text(TEXT).type('image/png'), undefined],
  ['no-transform', () => reply.text(TEXT).header('cache-control', 'no-transform'), undefined],
  ['a body that is already encoded', () => reply.text(TEXT).header('content-encoding', 'zstd'), 'zstd'],
  ['a 204', () => reply.text(TEXT).status(204), undefined],
])('%s', async (_title, handler, coding) => {
  expect((await (await serving(handler))()).headers['content-encoding']).toBe(coding)
})

test('options set the threshold and the codings', async () => {
  const send = await serving(() => 'short', { threshold: 0, encodings: ['gzip'] })
  expect((await send({ 'accept-encoding': 'br, gzip' })).headers['content-encoding']).toBe('gzip')
  expect(() => compression({ encodings: ['zstd'] })).toThrow('"br", "gzip" or both')
})

describe.each(['br', 'gzip'])('with %s', (coding) => {
  const accepting = { 'accept-encoding': coding }

  test('large bodies and streams arrive whole, and HEAD has the headers of GET', async () => {
    const large = randomBytes(150_000).toString('hex')
    const stream = () => reply.stream(Readable.from([TEXT, Buffer.from(large)])).type('text/plain')
    for (const [handler, text] of [
      [() => large, large],
      [stream, TEXT + large],
      [file(), TEXT],
    ]) {
      const send = await serving(handler)
      const [get, head] = [await send(accepting), await send(accepting, 'HEAD')]
      expect([get.headers['content-encoding'], decoded(get) === text]).toEqual([coding, true])
      const varying = { date: '', 'transfer-encoding': '' }
      expect({ ...head.headers, ...varying }).toEqual({ ...get.headers, ...varying })
    }
  })

  test('each event arrives before the next is made, and the producer stops when the client leaves', async () => {
    const source = new Readable({ read() {} })
    const send = await serving(() => reply.stream(source).type('text/event-stream'))
    const response = await openExact(send.url, '/', { headers: accepting })
    let text = ''
    response.pipe(coding === 'br' ? createBrotliDecompress() : createGunzip()).on('data', (chunk) => {
      text += chunk
    })
    for (const event of ['data: 1\n\n', 'data: 2\n\n', `data: ${'x'.repeat(70_000)}\n\n`]) {
      source.push(event)
      await expect.poll(() => text.endsWith(event)).toBe(true)
    }
    response.destroy()
    await expect.poll(() => source.destroyed).toBe(true)
  })

  test('the ETag that the client saw gives a 304 and passes If-Match until the resource changes', async () => {
    let version = 1
    const app = router()
      .use(compression())
      .get('/', () => reply.text(TEXT).header('etag', `"${version}"`))
      .put(
        '/',
        { check: preconditions() },
        ({ check }) => check({ etag: { tag: `${version}`, weak: false } }) ?? version++,
      )
      .delete('/', (_needs, request) => request.headers.get('if-match'))
    const { url } = await start(app)
    const send = (headers, method?) => sendExact(url, '/', { ...accepting, ...headers }, method)
    const { etag } = (await send({})).headers
    expect(etag).toBe(`"1+${coding}"`)
    expect(await send({ 'if-none-match': etag })).toMatchObject({
      status: 304,
      headers: { etag, vary: 'accept-encoding' },
    })
    expect((await send({ 'if-match': etag }, 'DELETE')).text).toBe('"1"')
    expect((await send({ 'if-match': etag }, 'PUT')).status).toBe(200)
    expect((await send({ 'if-match': etag }, 'PUT')).status).toBe(412)
    expect((await send({ 'if-none-match': etag })).status).toBe(200)
  })
})

test('a range is of plain bytes, and never continues a compressed download', async () => {
  const send = await serving(file())
  const part = await send({ range: 'bytes=0-1999' })
  expect([part.status, part.headers['content-encoding'], part.body.length]).toEqual([206, undefined, 2000])
  const { etag, 'accept-ranges': ranges } = (await send()).headers
  expect(ranges).toBeUndefined()
  const resumed = await send({ range: 'bytes=10-', 'if-range': etag })
  expect([resumed.status, decoded(resumed)]).toEqual([200, TEXT])
})

test('HEAD releases a stream', async () => {
  const source = new Readable({ read() {} })
  await (await serving(() => reply.stream(source).type('text/plain')))({}, 'HEAD')
  await expect.poll(() => source.destroyed).toBe(true)
})

test.each([
  [
    'fails at once',
    () =>
      reply.stream(
        new Readable({
          read() {
            this.destroy(new Error('Broken'))
          },
        }),
      ),
  ],
  ['gives objects', () => reply.stream(Readable.from([{ id: 1 }]))],
  ['is shorter than it declared', () => reply.stream(Readable.from([]), { size: 5000 })],
  ['is longer than it declared', () => reply.stream(Readable.from([TEXT]), { size: 2000 })],
])('a stream that %s is a plain 500', async (_title, make) => {
  const { status, text } = await (await serving(() => make().type('text/plain')))()
  expect([status, JSON.parse(text).error_type]).toEqual([500, 'internal_error'])
})
