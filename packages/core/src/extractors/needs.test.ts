import { ContentLength, ETag, IfMatch } from '@firesteel/headers'
import {
  attempt,
  before,
  clientAddress,
  cookies,
  errors,
  extension,
  extractor,
  forward,
  header,
  headers,
  httpVersion,
  method,
  optional,
  preconditions,
  query,
  rawRequest,
  reply,
  router,
  state,
  url,
} from 'firesteel'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { start } from '../../test/serve.ts'

test('needs run in the order written, once each, and stop at a failure', async () => {
  const ran = []
  const step = (name, needs = {}, outcome = name) => extractor(needs, async () => ran.push(name) && outcome)
  const shared = step('shared')
  const needs = {
    a: step('a', { shared }),
    shared,
    b: step('b', { shared }, errors.forbidden()),
    c: step('c'),
  }
  const app = router()
    .use(before(async (request) => void (await request.extract(shared))))
    .get('/', needs, () => ran.push('handler'))
  expect((await (await start(app)).fetch('/')).status).toBe(403)
  expect(ran).toEqual(['shared', 'a', 'b'])
})

test('an extractor may fail by throwing', async () => {
  const guard = extractor({}, () => {
    throw errors.unauthorized('Sign in')
  })
  expect(await (await start(router().get('/', { guard }, () => ''))).json('/')).toMatchObject({
    status: 401,
    message: 'Sign in',
  })
})

test("when no route is left, the last forward's status is sent", async () => {
  const pass = (status) => ({ pass: extractor({}, () => forward(status)) })
  const app = router()
    .get('/a', pass(403), () => '')
    .get('/a', pass(401), () => '', { rank: 1 })
    .get('/b', pass(), () => '')
  const { fetch } = await start(app)
  expect([(await fetch('/a')).status, (await fetch('/b')).status]).toEqual([401, 404])
})

test('an outcome outlasts a forward, unless the next route gives it other parameters or state', async () => {
  let lookups = 0
  const Region = state<string>('region')
  const needs = {
    user: extractor({}, () => ++lookups),
    id: extractor({}, (_, request) => request.params.id),
    region: extractor({ Region }, ({ Region }) => Region),
  }
  const app = router()
    .merge(
      router()
        .state(Region, 'north')
        .get('/:id/:x', { ...needs, pass: extractor({}, () => forward()) }, () => ''),
    )
    .merge(
      router()
        .state(Region, 'south')
        .get('/:x/:id', needs, ({ params, ...rest }) => rest, { rank: 1 }),
    )
  expect(await (await start(app)).json('/1/2')).toEqual({ user: 1, id: '2', region: 'south' })
})

test('optional turns a refusal into undefined, but not an outage', async () => {
  const give = (outcome) => ({ got: optional(extractor({}, () => outcome)) })
  const app = router()
  for (const [name, outcome] of Object.entries({
    value: 1,
    refused: errors.unauthorized(),
    forwarded: forward(),
    down: errors.unavailable(),
  })) {
    app.get(`/${name}`, give(outcome), ({ got }) => String(got))
  }
  const { text, fetch } = await start(app)
  expect([await text('/value'), await text('/refused'), await text('/forwarded')]).toEqual([
    '1',
    'undefined',
    'undefined',
  ])
  expect((await fetch('/down')).status).toBe(503)
})

test('attempt hands the handler the value or the error', async () => {
  const needs = { got: attempt(query(z.object({ n: z.int() }))) }
  const { json } = await start(router().get('/', needs, ({ got }) => (got.ok ? got.value : got.error.input)))
  expect([await json('/?n=1'), await json('/?n=x')]).toEqual([{ n: 1 }, { n: 'x' }])
})

test("the nearest router's state wins, and keys do not mix", async () => {
  const Name = state<string>('name')
  const Other = state<string>('name')
  const show = () => router().get('/', { Name, Other }, ({ Name, Other }) => `${Name} ${Other}`)
  const { text } = await start(
    show().nest('/in', show().state(Name, 'inner')).state(Name, 'outer').state(Other, 'other'),
  )
  expect([await text('/'), await text('/in')]).toEqual(['outer other', 'inner other'])
})

test('middleware sets an extension, and a missing one is a fault that names it', async () => {
  const Tenant = extension<string>('tenant')
  const use = before((request) => request.set(Tenant, request.queryString))
  const app = router()
    .get('/', { Tenant }, ({ Tenant }) => Tenant, { use })
    .get('/unset', { Tenant }, () => '')
  const { text, fetch, logs } = await start(app)
  expect(await text('/?a')).toBe('a')
  expect((await fetch('/unset')).status).toBe(500)
  expect(logs[0].msg).toContain('"tenant" is not set')
})

test('gives the parts of the request', async () => {
  const needs = {
    method: method(),
    url: url(),
    version: httpVersion(),
    address: clientAddress(),
    headers: headers(),
    cookies: cookies(),
    raw: rawRequest(),
  }
  const app = await start(
    router().put('/a', needs, (got) => [
      got.method,
      got.url,
      got.version,
      got.address,
      got.headers.get('X-A'),
      got.cookies.get('c'),
      got.raw.url,
    ]),
  )
  expect(await app.json('/a?b=1', { method: 'PUT', headers: { 'x-a': '1', cookie: 'c=100%' } })).toEqual([
    'PUT',
    `${app.url}/a?b=1`,
    '1.1',
    '127.0.0.1',
    '1',
    '100%',
    '/a?b=1',
  ])
})

test('a typed header is parsed, or is a 400 that names it', async () => {
  const app = router().get(
    '/',
    { match: header(IfMatch), length: optional(header(ContentLength)) },
    ({ match }) => match,
  )
  const { json } = await start(app)
  expect(await json('/', { headers: { 'if-match': 'W/"a"' } })).toEqual([{ tag: 'a', weak: true }])
  expect(await json('/')).toMatchObject({ status: 400, message: 'The if-match header is missing.' })
  expect(await json('/', { headers: { 'if-match': '"a' } })).toMatchObject({ error_code: 'MALFORMED_HEADER' })
})

test.each([
  [{}, 200],
  [{ 'if-match': '"v2"' }, 200],
  [{ 'if-match': '*' }, 200],
  [{ 'if-match': '"v1"' }, 412],
  [{ 'if-match': 'W/"v2"' }, 412],
  [{ 'if-match': 'v2' }, 412],
  [{ 'if-none-match': '*' }, 412],
])('a write with %o gets %d', async (headers, status) => {
  const etag = { tag: 'v2', weak: false }
  const app = router().put(
    '/',
    { check: preconditions() },
    ({ check }) => check({ etag }) ?? reply.empty().header(ETag, etag),
  )
  expect((await (await start(app)).fetch('/', { method: 'PUT', headers })).status).toBe(status)
})

test('clean-ups run after the reply, last first, even after a failure', async () => {
  const events = []
  const resource = (name) =>
    extractor({}, (_, request) =>
      request.defer(() => {
        events.push([name, request.response.writableEnded])
        throw new Error('also fails')
      }),
    )
  const { fetch } = await start(
    router().get('/', { a: resource('a'), b: resource('b') }, () => errors.conflict()),
  )
  expect((await fetch('/')).status).toBe(409)
  await expect
    .poll(() => events)
    .toEqual([
      ['b', true],
      ['a', true],
    ])
})

test('a reply hook sees the status from before the catchers, and can fail the request', async () => {
  const seen = []
  const hooked = extractor({}, (_, request) =>
    request.beforeReply(({ statusCode }) => {
      seen.push(statusCode)
      if (statusCode === 200) throw errors.unavailable()
    }),
  )
  const app = router()
    .catch(401, () => reply.redirect('/in'))
    .get('/ok', { hooked }, () => '')
    .get('/no', { hooked }, () => errors.unauthorized())
  const { fetch } = await start(app)
  expect([(await fetch('/ok')).status, (await fetch('/no')).status]).toEqual([503, 303])
  expect(seen).toEqual([200, 401])
})
