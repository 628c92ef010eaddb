import { Readable } from 'node:stream'
import { preconditions, reply, router } from 'firesteel'
import { describe, expect, test } from 'vitest'
import { sendExact } from '../../test/exact-request.ts'
import { start } from '../../test/serve.ts'

const BEFORE = 'Wed, 31 Dec 2025 23:59:59 GMT'
const AT = 'Thu, 01 Jan 2026 00:00:00 GMT'
const AFTER = 'Thu, 01 Jan 2026 00:00:01 GMT'
const DIGITS = '0123456789'

async function resource(etag = '"v7"') {
  const opened = []
  const open = (range) => {
    opened.push(range)
    return Readable.from([range ? DIGITS.slice(range.start, range.end + 1) : DIGITS])
  }
  const current = { etag: { tag: 'v7', weak: false }, lastModified: new Date(Date.parse(AT) + 400) }
  const validated = (answer) =>
    answer.header('etag', etag).header('last-modified', AT).header('cache-control', 'no-cache')
  const { url } = await start(
    router()
      .get('/', () => validated(reply.stream(open, { size: 10, ranges: true })))
      .get('/json', () => validated(reply.json({ id: 1 })))
      .get('/gone', () => validated(reply.text('gone').status(410)))
      .put('/', { check: preconditions() }, ({ check }) => check(current) ?? reply.noContent())
      .put('/new', { check: preconditions() }, ({ check }) => check(undefined) ?? reply.noContent()),
  )
  return { opened, send: (headers, method = 'GET', path = '/') => sendExact(url, path, headers, method) }
}

describe('conditions, in the order of RFC 9110 section 13.2.2', () => {
  test.each([
    [{}, 200, 204],
    [{ 'if-match': '"v7"' }, 200, 204],
    [{ 'if-match': '"v6", "v7"' }, 200, 204],
    [{ 'if-match': '*' }, 200, 204],
    [{ 'if-match': '"v6"' }, 412, 412],
    [{ 'if-match': 'W/"v7"' }, 412, 412],
    [{ 'if-match': 'v7' }, 412, 412],
    [{ 'if-unmodified-since': AT }, 200, 204],
    [{ 'if-unmodified-since': BEFORE }, 412, 412],
    [{ 'if-unmodified-since': 'yesterday' }, 200, 204],
    [{ 'if-match': '"v7"', 'if-unmodified-since': BEFORE }, 200, 204],
    [{ 'if-match': '"v6"', 'if-unmodified-since': AFTER }, 412, 412],
    [{ 'if-none-match': '"v7"' }, 304, 412],
    [{ 'if-none-match': '"v6", W/"v7"' }, 304, 412],
    [{ 'if-none-match': ['"v6"', '"v7"'] }, 304, 412],
    [{ 'if-none-match': '*' }, 304, 412],
    [{ 'if-none-match': '"v6"' }, 200, 204],
    [{ 'if-match': '"v6"', 'if-none-match': '"v7"' }, 412, 412],
    [{ 'if-unmodified-since': BEFORE, 'if-none-match': '"v7"' }, 412, 412],
    [{ 'if-match': '"v7"', 'if-none-match': '"v7"' }, 304, 412],
    [{ 'if-modified-since': AT }, 304, 204],
    [{ 'if-modified-since': 'Thursday, 01-Jan-26 00:00:00 GMT' }, 304, 204],
    [{ 'if-modified-since': BEFORE }, 200, 204],
    [{ 'if-modified-since': 'yesterday' }, 200, 204],
    [{ 'if-none-match': '"v6"', 'if-modified-since': AFTER }, 200, 204],
    [{ 'if-none-match': '"v7"', 'if-modified-since': BEFORE }, 304, 412],
  ])('%j gives %i to a read and %i to a write', async (headers, read, write) => {
    const { send } = await resource()
    const answers = [await send(headers), await send(headers, 'HEAD'), await send(headers, 'GET', '/json')]
    expect(answers.map(({ status }) => status)).toEqual([read, read, read])
    expect((await send(headers, 'PUT')).status).toBe(write)
  })

  test('a star tells creating from replacing', async () => {
    const { send } = await resource()
    expect((await send({ 'if-none-match': '*' }, 'PUT', '/new')).status).toBe(204)
    expect((await send({ 'if-match': '*' }, 'PUT', '/new')).status).toBe(412)
  })

  test('a weak tag serves for If-None-Match alone', async () => {
    const { send } = await resource('W/"v7"')
    expect((await send({ 'if-none-match': '"v7"' })).status).toBe(304)
    expect((await send({ 'if-match': '"v7"' })).status).toBe(412)
    expect((await send({ range: 'bytes=0-1', 'if-range': 'W/"v7"' })).status).toBe(200)
  })

  test('a 304 keeps what a cache needs and opens no body', async () => {
    const { send, opened } = await resource()
    const { headers, text } = await send({ 'if-none-match': '"v7"' })
    expect(headers).toMatchObject({ etag: '"v7"', 'cache-control': 'no-cache' })
    expect([text, headers['content-type'], headers['content-length'], opened]).toEqual([
      '',
      undefined,
      undefined,
      [],
    ])
  })

  test('a failure is sent whatever the conditions', async () => {
    const { send } = await resource()
    expect((await send({ 'if-none-match': '"v7"' }, 'GET', '/gone')).status).toBe(410)
  })
})

describe('ranges', () => {
  test.each([
    ['bytes=2-4', '234', '2-4'],
    ['bytes=0-0', '0', '0-0'],
    ['bytes=0-', DIGITS, '0-9'],
    ['bytes=7-99', '789', '7-9'],
    ['bytes=-3', '789', '7-9'],
    ['bytes=-99', DIGITS, '0-9'],
    ['bytes=1-3,2-5', '12345', '1-5'],
    ['bytes=1-2,50-60', '12', '1-2'],
  ])('%s is served', async (range, text, part) => {
    const { send } = await resource()
    const headers = {
      'content-range': `bytes ${part}/10`,
      'content-length': String(text.length),
      etag: '"v7"',
    }
    expect(await send({ range })).toMatchObject({ status: 206, text, headers })
  })

  test.each(['bytes=5-2', 'bytes=a-b', 'bytes=', '0-1', 'items=0-1', 'bytes=0-1,5-6'])(
    '%s is ignored',
    async (range) => {
      const { send } = await resource()
      expect(await send({ range })).toMatchObject({
        status: 200,
        text: DIGITS,
        headers: { 'accept-ranges': 'bytes' },
      })
    },
  )

  test.each(['bytes=10-', 'bytes=50-60', 'bytes=-0'])('%s is a 416', async (range) => {
    const { send, opened } = await resource()
    expect(await send({ range })).toMatchObject({ status: 416, headers: { 'content-range': 'bytes */10' } })
    expect(opened).toEqual([])
  })

  test.each([
    [{ 'if-range': '"v7"' }, 206],
    [{ 'if-range': AT }, 206],
    [{ 'if-range': '"v6"' }, 200],
    [{ 'if-range': 'W/"v7"' }, 200],
    [{ 'if-range': BEFORE }, 200],
    [{ 'if-range': AFTER }, 200],
    [{ 'if-range': 'junk' }, 200],
    [{ 'if-range': '"v6"', range: 'bytes=50-' }, 200],
    [{ 'if-none-match': '"v7"' }, 304],
    [{ 'if-match': '"v6"', range: 'bytes=50-' }, 412],
  ])('with %j the answer is %i', async (headers, status) => {
    const { send } = await resource()
    expect((await send({ range: 'bytes=2-4', ...headers })).status).toBe(status)
  })

  test('HEAD ignores a range and opens nothing', async () => {
    const { send, opened } = await resource()
    const headers = { 'content-length': '10', 'accept-ranges': 'bytes' }
    expect(await send({ range: 'bytes=2-4' }, 'HEAD')).toMatchObject({ status: 200, text: '', headers })
    expect(opened).toEqual([])
  })
})

test.each([
  ['HEAD', {}],
  ['GET', { 'if-none-match': '"v7"' }],
  ['GET', { 'if-match': '"v6"' }],
])('%s with %j releases a stream that is already open', async (method, headers) => {
  const source = new Readable({ read() {} })
  const { url } = await start(router().get('/', () => reply.stream(source).header('etag', '"v7"')))
  await sendExact(url, '/', headers, method)
  await expect.poll(() => source.destroyed).toBe(true)
})
