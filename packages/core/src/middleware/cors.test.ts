import { errors, reply, router } from 'firesteel'
import { bearerAuth, cors } from 'firesteel/middleware'
import { expect, test } from 'vitest'
import { sendExact } from '../../test/exact-request.ts'
import { start } from '../../test/serve.ts'

const FRIEND = 'https://app.example.com'
const GRANT = 'access-control-allow-origin'
const asking = { origin: FRIEND, 'access-control-request-method': 'PUT' }

async function open(...use) {
  const { url } = await start(
    router()
      .use(...use)
      .get('/', () => reply.text('ok').vary('accept'))
      .put('/', () => errors.conflict()),
  )
  return (headers, method?) => sendExact(url, '/', headers, method)
}

test('by default any origin may read, errors too, without credentials', async () => {
  const send = await open(cors())
  const { headers } = await send({ origin: FRIEND })
  expect([headers[GRANT], headers.vary, headers['access-control-allow-credentials']]).toEqual([
    '*',
    'accept',
    undefined,
  ])
  expect(await send({ origin: FRIEND }, 'PUT')).toMatchObject({ status: 409, headers: { [GRANT]: '*' } })
})

test.each([
  ['a string, however it is written', 'HTTPS://App.Example.com:443/'],
  ['a list', ['capacitor://localhost', FRIEND]],
  ['a pattern', /https:\/\/\w+\.example\.com/g],
  ['a function', (origin) => origin === FRIEND || origin === 'null'],
  ['an async function', async (origin) => origin === FRIEND],
])('%s admits its origin and no lookalike', async (_title, origin) => {
  const send = await open(cors({ origin, credentials: true, expose: ['etag'] }))
  for (let time = 0; time < 2; time++) {
    expect((await send({ origin: FRIEND })).headers).toMatchObject({
      [GRANT]: FRIEND,
      'access-control-allow-credentials': 'true',
      'access-control-expose-headers': 'etag',
    })
  }
  for (const other of [
    `${FRIEND}.example.net`,
    `${FRIEND}:8443`,
    'http://app.example.com',
    'null',
    'junk',
    undefined,
  ]) {
    const { status, headers } = await send(other ? { origin: other } : {})
    expect([status, headers[GRANT], headers.vary], other).toEqual([200, undefined, 'accept, origin'])
  }
})

test('a preflight is answered ahead of later guards, and a plain OPTIONS is not one', async () => {
  const send = await open(cors({ origin: FRIEND }), bearerAuth({ token: 'a' }))
  expect(
    await send({ ...asking, 'access-control-request-headers': 'authorization,x-a' }, 'OPTIONS'),
  ).toMatchObject({
    status: 204,
    headers: {
      [GRANT]: FRIEND,
      'access-control-allow-methods': 'GET, HEAD, POST, PUT, PATCH, DELETE',
      'access-control-allow-headers': 'authorization, x-a',
      'access-control-max-age': '600',
      vary: 'origin, access-control-request-headers',
    },
  })
  const refused = await send({ ...asking, origin: 'https://example.net' }, 'OPTIONS')
  expect([refused.status, refused.headers[GRANT]]).toEqual([403, undefined])
  expect((await send({ origin: FRIEND }, 'OPTIONS')).status).toBe(401)
})

test('on one route it answers that route’s preflight with the lists given', async () => {
  const use = cors({ methods: ['put'], headers: ['content-type'], maxAge: 0 })
  const { url } = await start(router().put('/', () => 'ok', { use }))
  const { headers } = await sendExact(
    url,
    '/',
    { ...asking, 'access-control-request-headers': 'x-a' },
    'OPTIONS',
  )
  expect(headers).toMatchObject({
    'access-control-allow-methods': 'PUT',
    'access-control-allow-headers': 'content-type',
    'access-control-max-age': '0',
  })
})

test('settings that cannot work are refused at once', () => {
  for (const origin of [undefined, '*', [FRIEND, '*']]) {
    expect(() => cors({ origin, credentials: true })).toThrow('credentials from every origin')
  }
  for (const origin of [
    'example.com',
    'localhost:3000',
    `${FRIEND}/app`,
    'https://*.example.com',
    'null',
    '',
  ]) {
    expect(() => cors({ origin }), origin).toThrow('not an origin')
  }
})
