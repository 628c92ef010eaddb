import { HeaderMap } from '@firesteel/headers'
import { after, diskStore, errors, headers, reply, router, storedFileReply } from 'firesteel'
import { describe, expect, test } from 'vitest'
import { start } from '../../test/serve.ts'
import { scratchFolder } from '../../test/uploads.ts'

const answer = async (handler, app = router()) => (await start(app.get('/', handler))).fetch('/')

describe('a content type', () => {
  test.each([
    ['json', 'application/json'],
    ['HTML', 'text/html; charset=utf-8'],
    ['csv', 'text/csv; charset=utf-8'],
    ['.png', 'image/png'],
    ['text/x-own; a=B', 'text/x-own; a=B'],
  ])('%s is sent as %s', async (given, sent) => {
    expect((await answer(() => reply.text('{}').type(given))).headers.get('content-type')).toBe(sent)
  })

  test.each(['jsno', 'any'])('%s is refused', (given) => {
    expect(() => reply.text('').type(given)).toThrow(`"${given}" is not a content type`)
  })

  test.each([
    ['pdf', 'application/pdf', 'inline'],
    ['js', 'application/octet-stream', 'attachment'],
    ['unheard-of', 'application/octet-stream', 'attachment'],
  ])('%s of a stored file is sent as %s, %s', async (type, sent, disposition) => {
    const store = diskStore(scratchFolder())
    const saved = await store.put([Buffer.from('a')])
    const { headers } = await answer(() => storedFileReply(store, { ...saved, name: 'a', type }))
    expect([headers.get('content-type'), headers.get('content-disposition').split(';')[0]]).toEqual([
      sent,
      disposition,
    ])
  })
})

describe('headers that a handler returns', () => {
  test('are the headers of an empty reply', async () => {
    const lines = [
      ['x-own', '1'],
      ['set-cookie', 'a=1'],
      ['set-cookie', 'b=2'],
    ]
    const response = await answer(() => new HeaderMap(lines))
    expect([await response.text(), response.headers.get('x-own')]).toEqual(['', '1'])
    expect(response.headers.getSetCookie()).toEqual(['a=1', 'b=2'])
  })

  test("are JSON if they are the request's own", async () => {
    const { fetch } = await start(router().get('/', { all: headers() }, ({ all }) => all))
    const response = await fetch('/', { headers: { 'x-own': '1' } })
    expect([(await response.json())['x-own'], response.headers.get('x-own')]).toEqual(['1', null])
  })
})

test.each([
  ['headers in an array', () => [201, new HeaderMap({ a: '1' }), 'body']],
  ['a Headers', () => new Headers({ a: '1' })],
  ['a FormData', () => new FormData()],
  ['a URLSearchParams', () => new URLSearchParams('a=1')],
  ['a Float32Array', () => new Float32Array(1)],
  ['a Map Iterator', () => new Map([[1, 2]]).values()],
  [undefined, () => new Set([new Date(), new URL('http://localhost')])],
])('a value whose JSON nobody wants is told of once: %s', async (what, handler) => {
  const { fetch, logs } = await start(router().get('/', handler))
  for (const _ of [1, 2]) expect((await fetch('/')).status).toBe(200)
  expect(logs.map(({ msg }) => msg)).toEqual(what ? [expect.stringContaining(`GET / returned ${what},`)] : [])
})

describe('reply.from', () => {
  test.each([
    [errors.conflict(), 409],
    [new Error('Broken'), 500],
    [null, 404],
    [reply.created({}), 201],
    [new Response('', { status: 202 }), 202],
    [reply.from(errors.forbidden()), 403],
    ['text', 200],
  ])('has the status of %o', (value, status) => {
    expect(reply.from(value).statusCode).toBe(status)
    expect(reply.from(value).error?.status).toBe(status >= 400 ? status : undefined)
  })

  const busy = errors.tooManyRequests('Slow down', { headers: { 'retry-after': '1', 'x-gone': '1' } })
  test.each([busy, reply.from(busy)])(
    'keeps the headers that an error is given, but for those of another body and a cookie that would be set: %#',
    async (value) => {
      const seen = []
      const app = router().use(after((sent) => void seen.push(sent.error, sent.headers.get('x-own'))))
      const given = () =>
        reply
          .from(value)
          .header('x-own', '1')
          .cookie('session', 'secret')
          .removeCookie('a')
          .removeHeader('x-gone')
          .type('csv')
          .attachment('a.csv')
      const response = await answer(given, app)
      expect([response.status, (await response.json()).message, ...seen]).toEqual([
        429,
        'Slow down',
        busy,
        '1',
      ])
      const sent = Object.fromEntries(response.headers)
      expect(sent['retry-after']).toBe('1')
      expect(response.headers.getSetCookie()).toEqual([expect.stringMatching(/^a=;/)])
      expect([sent['content-type'], sent['content-disposition'], sent['x-gone']]).toEqual([
        'application/json; charset=utf-8',
        undefined,
        undefined,
      ])
      expect((await answer(() => busy)).headers.has('x-own')).toBe(false)
    },
  )

  test("gives them to a catcher's reply too, but an error that comes later gets none", async () => {
    const caught = await answer(
      () => reply.from(null).header('x-own', '1'),
      router().catch(() => 'Caught'),
    )
    expect([caught.status, await caught.text(), caught.headers.get('x-own')]).toEqual([404, 'Caught', '1'])
    const inCatcher = router().catch((error) => reply.from(error).header('x-own', '1'))
    expect((await answer(() => new Error('Broken'), inCatcher)).headers.get('x-own')).toBe('1')
    expect(
      (await answer(() => reply.from(Promise.resolve(busy)).header('x-own', '1'))).headers.has('x-own'),
    ).toBe(false)
    const missing = await answer(() => reply.file('missing').header('cache-control', 'max-age=999'))
    expect([missing.status, missing.headers.has('cache-control')]).toEqual([404, false])
  })
})
