import { CacheControl, ETag, HeaderMap, IfMatch } from '@firesteel/headers'
import fc from 'fast-check'
import { testClient } from 'firesteel/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import { start } from '../../core/test/serve.ts'
import { type Shop, shop } from '../test/shop.ts'
import { ApiError, type ClientOptions, createClient, fieldErrors } from './index.ts'

async function overSocket(options: ClientOptions = {}) {
  return createClient<Shop>({ baseUrl: `${(await start(shop)).url}/`, ...options })
}

async function inProcess(options: Pick<ClientOptions, 'headers'> = {}) {
  const api = await testClient(shop, options)
  onTestFinished(() => api.close())
  return api
}

describe.each([
  ['the typed client', overSocket],
  ['the test client', inProcess],
])('%s', (_name, open) => {
  test('gives data for a 2xx, with a date as a string', async () => {
    const api = await open()
    expect(await api.get('/items/:id', { params: { id: 7 } })).toMatchObject({
      ok: true,
      status: 200,
      data: { id: 7, name: 'Flint', addedAt: '1970-01-01T00:00:00.000Z' },
    })
    const removed = await api.delete('/items/:id', { params: { id: 7 } })
    expect(removed).toMatchObject({ ok: true, status: 204, data: undefined })
  })

  test('gives the error of any other status', async () => {
    const api = await open()
    const missing = await api.get('/items/:id', { params: { id: 8 } })
    expect(missing).toMatchObject({ ok: false, status: 404, error: { message: 'No such item' } })
    const { error } = await api.post('/items/:id/orders', { params: { id: 7 } })
    expect(error).toMatchObject({ error_code: 'OUT_OF_STOCK', metadata: { left: 2 } })
  })

  test('gives the standard error beside a body that is not one', async () => {
    const api = await open()
    expect(await api.get('/proxy')).toMatchObject({
      ok: false,
      data: '<h1>Bad Gateway</h1>',
      error: { status: 502, error_code: 'HTTP_502', metadata: {} },
    })
    expect(await api.get('/busy')).toMatchObject({ data: { retryIn: 5 }, error: { status: 429 } })
  })

  test('orThrow gives the data, or throws the error', async () => {
    const api = await open()
    expect(await api.get('/me').orThrow()).toEqual({ name: 'Ada' })
    const thrown = await api
      .get('/items/:id', { params: { id: 8 } })
      .orThrow()
      .catch((error) => error)
    expect(thrown).toBeInstanceOf(ApiError)
    expect(thrown).toMatchObject({ status: 404, message: 'No such item', error: { error_code: 'NOT_FOUND' } })
  })

  test('sends a query as the server reads it', async () => {
    const api = await open()
    const query = {
      q: 'a+b &c',
      tags: ['x'],
      inStock: false,
      price: { max: 1.5 },
      sort: [{ by: 'a' }, { by: 'b' }],
    }
    const { data } = await api.get('/items', { query: { ...query, since: new Date(5) } })
    expect(data).toEqual({ ...query, since: '1970-01-01T00:00:00.005Z' })
    expect((await api.get('/items', { query: { q: undefined } })).data).toEqual({ tags: [] })
  })

  test('any text survives a path parameter and a query', async () => {
    const api = await open()
    const text = fc.string({
      unit: fc.oneof(fc.constantFrom(...'/?#%&=+ .[]\\'), fc.string({ unit: 'grapheme', maxLength: 1 })),
    })
    const property = fc.asyncProperty(text, async (value) => {
      const name = `x${value}`
      expect((await api.get('/hello/:name', { params: { name } })).data).toBe(`Hello, ${name}`)
      expect((await api.get('/items', { query: { q: value } })).data).toMatchObject({ q: value })
    })
    await fc.assert(property, { seed: 8, numRuns: 40 })
    expect((await api.get('/files/*path', { params: { path: 'a b/c?.txt' } })).data).toBe('a b/c?.txt')
  })

  test.each(['', '.', '..'])('refuses the parameter "%s", which would name another route', async (name) => {
    const api = await open()
    await expect(api.get('/hello/:name', { params: { name } })).rejects.toThrow('"name" cannot be')
  })

  test('sends JSON with dates and bigints, forms and bytes', async () => {
    const api = await open()
    const json = { name: 'Steel', soldAt: new Date('2020-05-05'), serial: 2n ** 60n }
    expect((await api.post('/items', { json })).data).toEqual({
      name: 'Steel',
      year: 2020,
      next: '1152921504606846977',
    })
    const form = { name: 'Å & B', remember: false }
    expect((await api.post('/login', { form })).data).toEqual(form)
    expect((await api.post('/bytes', { body: new Uint8Array(9) })).data).toEqual({ size: 9 })
  })

  test('reports the progress of a body', async () => {
    const api = await open()
    const seen = []
    const { data } = await api.post('/bytes', {
      body: new Uint8Array(300_000),
      onProgress: (now) => seen.push(now),
    })
    expect(data).toEqual({ size: 300_000 })
    expect(seen[0].loaded).toBeLessThan(300_000)
    expect(seen.at(-1)).toEqual({ loaded: 300_000, total: 300_000 })
  })

  test('writes and reads typed headers', async () => {
    const api = await open()
    const tags = [ETag.parse('"v1"')]
    const { data } = await api.put('/items/:id', {
      params: { id: 7 },
      headers: { 'if-match': [IfMatch, tags] },
    })
    expect(data).toEqual({ match: tags })
    const cached = await api.get('/cached')
    expect([cached.data, cached.header(CacheControl), cached.header(ETag)]).toEqual([
      '',
      { maxAge: 60 },
      undefined,
    ])
  })

  test('a call replaces or removes default headers, which are asked for each time', async () => {
    let count = 0
    const api = await open({
      headers: async () => new HeaderMap({ 'x-count': String(++count), 'x-a': '1', 'x-b': '1' }),
    })
    expect((await api.get('/headers')).data).toMatchObject({ 'x-count': '1', 'x-a': '1', 'x-b': '1' })
    const sent = await api.get('/headers', { headers: { 'X-A': '2', 'x-b': undefined } }).orThrow()
    expect([sent['x-count'], sent['x-a'], sent['x-b']]).toEqual(['2', '2', undefined])
  })

  test('reads a download as it is asked to, whatever its type', async () => {
    const api = await open()
    expect(await (await api.get('/report', { as: 'blob' }).orThrow()).text()).toBe('{"a":1}')
    expect(await api.get('/report', { as: 'text' }).orThrow()).toBe('{"a":1}')
    expect(await new Response(await api.get('/report', { as: 'stream' }).orThrow()).text()).toBe('{"a":1}')
    expect((await api.get('/items/:id', { params: { id: 8 }, as: 'blob' })).error.message).toBe(
      'No such item',
    )
  })

  test('follows a redirect unless told not to', async () => {
    const api = await open()
    expect((await api.get('/old')).data).toBe('Hello, again')
    expect(await api.get('/old', { init: { redirect: 'manual' } })).toMatchObject({ ok: false, status: 303 })
  })

  test('sends HEAD and methods of any name', async () => {
    const api = await open()
    expect(await api.head('/me')).toMatchObject({ ok: true, data: undefined })
    expect((await api.request('PURGE', '/cache')).data).toBe('purged')
  })

  test('fieldErrors maps issues to fields, and any other error to the form', async () => {
    const api = await open()
    const { error } = await api.post('/items', { json: { name: '', tags: ['ok', 'x'] } })
    expect(fieldErrors(error)).toEqual({
      name: 'must not be empty',
      tags: 'is too short',
      'tags.1': 'is too short',
    })
    expect(fieldErrors((await api.get('/items/:id', { params: { id: 8 } })).error)).toEqual({
      '': 'No such item',
    })
    expect(fieldErrors(undefined).constructor).toBeUndefined()
  })
})

test('url builds an address under the base', () => {
  const api = createClient<Shop>({ baseUrl: '/v1/' })
  expect(api.url('/items/:id', { params: { id: 7 } })).toBe('/v1/items/7')
  expect(api.url('/items', { query: { tags: ['a', 'b c'] } })).toBe('/v1/items?tags=a&tags=b+c')
})

test('a custom fetch carries the call, with the options meant for it', async () => {
  const seen = []
  const api = await overSocket({
    init: { credentials: 'include' },
    fetch(url, init) {
      seen.push([new URL(url).pathname, init.credentials, init.cache])
      return fetch(url, init)
    },
  })
  expect((await api.get('/me', { init: { cache: 'no-store' } })).ok).toBe(true)
  expect(seen).toEqual([['/me', 'include', 'no-store']])
})
