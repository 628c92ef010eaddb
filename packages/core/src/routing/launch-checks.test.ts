import {
  bytes,
  extractor,
  form,
  json,
  LaunchError,
  launch,
  optional,
  params,
  rawBody,
  router,
  serve,
  signedCookies,
  state,
} from 'firesteel'
import { expect, test } from 'vitest'
import { z } from 'zod'

const faultsOf = (app, options = {}) =>
  launch(app, options).then(
    (running) => running.close().then(() => []),
    (error) => error.faults,
  )
const ok = () => 'ok'
const Db = state<string>('database')
const Anything = z.object({})

test('serve lists every fault at once, and runs no hook', async () => {
  let started = false
  const app = router()
    .onStart(() => {
      started = true
    })
    .get('/a/:id', ok)
    .get('/a/{name}', ok)
    .get('/state', { user: optional(extractor({ db: Db }, ({ db }) => db)) }, ok)
    .get('/p/:id', { params: params(z.object({ key: z.string() })) }, ok)
    .post('/body', { a: json(Anything), b: extractor({ fields: form(Anything) }, ok) }, ok)
    .get('/secret', { cookies: signedCookies() }, ok)
    .get('/own', { own: extractor({}, ok, { check: ({ route }) => `is unlucky for ${route.method}.` }) }, ok)
  const error = await serve(app, { port: 0 }).catch((caught) => caught)
  expect(error).toBeInstanceOf(LaunchError)
  expect(error.faults).toEqual([
    expect.stringMatching(/^GET \/a\/:name collides with GET \/a\/:id/),
    expect.stringMatching(/^GET \/state needs state "database", which no router provides/),
    expect.stringMatching(/^GET \/p\/:id has a params schema with "key"/),
    expect.stringMatching(/^GET \/p\/:id has the parameter "id"/),
    expect.stringMatching(/^POST \/body .* consumes the body: json and form/),
    expect.stringMatching(/^GET \/secret needs a secret key/),
    'GET /own is unlucky for GET.',
  ])
  for (const fault of error.faults) expect(error.message).toContain(fault)
  expect(started).toBe(false)
})

test('finds a collision across routers, and none where rank, format or method tell routes apart', async () => {
  expect(await faultsOf(router().get('/a/b', ok).nest('/a', router().get('/b/', ok)))).toHaveLength(1)
  const distinct = router()
    .get('/', ok)
    .get('/', ok, { rank: 1 })
    .get('/', ok, { format: 'json' })
    .any('/', ok)
  expect(await faultsOf(distinct)).toEqual([])
})

test("one router's state does not reach its sibling", async () => {
  const app = router()
    .nest('/a', router().state(Db, '').get('/', { Db }, ok))
    .nest('/b', router().get('/', { Db }, ok))
  expect(await faultsOf(app)).toEqual([expect.stringContaining('GET /b needs state')])
})

test('bytes() may stand beside a parser, but not beside a stream', async () => {
  expect(await faultsOf(router().post('/', { a: bytes(), b: json(Anything) }, ok))).toEqual([])
  expect(await faultsOf(router().post('/', { a: bytes(), b: rawBody() }, ok))).toHaveLength(1)
})

test('a guard may read some of the parameters', async () => {
  const org = extractor({ params: params(z.object({ org: z.string() })) }, ({ params }) => params.org)
  expect(await faultsOf(router().get('/:org/:id', { org }, ok))).toEqual([])
  expect(await faultsOf(router().get('/:id', { org }, ok))).toHaveLength(1)
})

test('checks options, methods and repeated parameters', async () => {
  const app = router().nest('/:id', router().get('/:id', ok)).method('BREW')('/', ok, {
    limits: { body: '1mb' },
  })
  const faults = await faultsOf(app, { secretKey: 'short', trustProxy: 'true', limits: { size: 1 } })
  const expected = [
    'unknown limit "size"',
    'secretKey is too short',
    'trustProxy has "true"',
    'BREW / has a method',
    'limit "body"',
    'two parameters named "id"',
  ]
  expect(faults).toEqual(expected.map((text) => expect.stringContaining(text)))
})

test('says what is wrong with a need that is not an extractor', () => {
  expect(() => router().get('/', { body: bytes }, ok)).toThrow(
    'GET / needs "body", which is not an extractor. Call',
  )
  expect(() => router().get('/', { body: Anything }, ok)).toThrow('Wrap a schema')
  expect(() => router().get('/', json(Anything), ok)).toThrow('an object of extractors')
})
