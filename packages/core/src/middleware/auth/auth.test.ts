import { errors, extension, reply, router } from 'firesteel'
import { basicAuth, bearerAuth } from 'firesteel/middleware'
import { describe, expect, test } from 'vitest'
import { sendExact } from '../../../test/exact-request.ts'
import { start } from '../../../test/serve.ts'

const guarded = (guard) =>
  router()
    .use(guard)
    .any('/*rest', () => 'in')

async function open(app) {
  const { url } = await start(app)
  return (path, authorization?) => sendExact(url, path, authorization ? { authorization } : {})
}

const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`

describe('bearerAuth', () => {
  test('admits each listed token and nothing like one', async () => {
    const send = await open(guarded(bearerAuth({ token: ['first', 'second=='], realm: 'the "API"' })))
    for (const given of ['Bearer first', 'bearer second==']) expect((await send('/', given)).status).toBe(200)
    for (const given of [
      'Bearer firs',
      'Bearer first1',
      'Bearer FIRST',
      'Bearer',
      'first',
      basic('first:'),
    ]) {
      expect((await send('/', given)).status, given).toBe(401)
    }
    expect((await send('/')).headers['www-authenticate']).toBe('Bearer realm="the \\"API\\""')
    expect((await send('/', 'Bearer no')).headers['www-authenticate']).toContain('error="invalid_token"')
  })

  test('verify may be async and name the caller, and only true admits', async () => {
    const Caller = extension('caller')
    const verdicts = { good: true, truthy: reply.text('no'), banned: errors.forbidden() }
    const verify = async (token, request) => {
      request.set(Caller, `owner of ${token}`)
      return verdicts[token]
    }
    const send = await open(
      router()
        .use(bearerAuth({ verify }))
        .get('/', { caller: Caller }, ({ caller }) => caller),
    )
    expect((await send('/', 'Bearer good')).text).toBe('owner of good')
    for (const [token, status] of Object.entries({ other: 401, truthy: 401, banned: 403 })) {
      expect((await send('/', `Bearer ${token}`)).status).toBe(status)
    }
  })
})

test('basicAuth admits a user’s own password, with colons and accents', async () => {
  const send = await open(guarded(basicAuth({ users: { first: 'a:b', second: 'caf\u00e9' } })))
  for (const pair of ['first:a:b', 'second:caf\u00e9', 'second:cafe\u0301']) {
    expect((await send('/', basic(pair))).status, pair).toBe(200)
  }
  for (const pair of ['second:a:b', 'first:', ':', 'constructor:', 'first']) {
    expect((await send('/', basic(pair))).status, pair).toBe(401)
  }
  expect((await send('/')).headers['www-authenticate']).toBe('Basic realm="Restricted", charset="UTF-8"')
})

test('basicAuth hands verify the name and password', async () => {
  const send = await open(guarded(basicAuth({ verify: async (name, password) => password === `${name}!` })))
  expect([(await send('/', basic('a:a!'))).status, (await send('/', basic('a:b!'))).status]).toEqual([
    200, 401,
  ])
})

describe('protected paths', () => {
  test('hold under every spelling', async () => {
    const paths = ['/admin', '/teams/:team/billing', '/名前/*']
    const send = await open(guarded(bearerAuth({ token: 'a', paths, except: ['/admin/login'] })))
    const closed = [
      '/admin',
      '/admin/',
      '/admin/users?a=1',
      '/%61dmin',
      '/ADMIN',
      '//admin',
      '/./admin',
      '/x/../admin',
      '/admin%2Fusers',
      '/admin%5Cusers',
      '/admin/login/../users',
      '/admin/login/%2e%2e%2fusers',
      '/teams/7/billing/cards',
      encodeURI('/名前/a'),
    ]
    for (const path of closed) expect((await send(path)).status, path).toBe(401)
    for (const path of ['/', '/administrator', '/x/admin', '/admin/login', '/teams/7']) {
      expect((await send(path)).status, path).toBe(200)
    }
    expect((await send('/admin/%')).status).toBe(400)
  })

  test('on a nested router may be written from it, or whole', async () => {
    const inner = guarded(bearerAuth({ token: 'a', paths: ['/keys', '/api/logs'] }))
    const send = await open(router().nest('/api', inner))
    for (const [path, status] of Object.entries({ '/api/keys': 401, '/api/logs': 401, '/api/other': 200 })) {
      expect((await send(path)).status, path).toBe(status)
    }
  })
})

test('a secret that is unset or unusable stops the launch, and is not shown', () => {
  expect(() => bearerAuth({ token: undefined })).toThrow('check that it is set')
  for (const token of ['', 'hunter 2', 'hunter2\n', [undefined]]) {
    expect(() => bearerAuth({ token })).toThrow(/^(?!.*hunter).*no client could send/)
  }
  expect(() => bearerAuth({ token: 'a', paths: [] })).toThrow('protect nothing')
  expect(() => bearerAuth({ token: 'a', paths: ['admin'] })).toThrow('must start with a slash')
  expect(() => bearerAuth({ token: 'a', paths: ['/admin*'] })).toThrow('whole segment')
  expect(() => basicAuth({ users: { first: undefined } })).toThrow('has no password')
  expect(() => basicAuth({ users: {} })).toThrow('either users or verify')
})
