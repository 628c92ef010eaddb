import { json, router } from 'firesteel'
import { addressKey, memoryRateLimitStore, rateLimit } from 'firesteel/middleware'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { postJson, start } from '../../../test/serve.ts'

const limited = (...use) =>
  router()
    .use(...use)
    .any('/*rest', () => 'ok')
const from = (address) => ({ headers: { 'x-forwarded-for': address } })

async function statuses({ fetch }, requests) {
  const found = []
  for (const init of requests) found.push((await fetch(init.path ?? '/', init)).status)
  return found
}

test('counts down in headers, then answers 429 with how long to wait', async () => {
  const { fetch } = await start(limited(rateLimit({ limit: 2, window: 900_000 })))
  const first = Object.fromEntries((await fetch('/')).headers)
  expect(first).toMatchObject({
    'ratelimit-limit': '2',
    'ratelimit-remaining': '1',
    'ratelimit-reset': '900',
  })
  await fetch('/')
  const refused = await fetch('/')
  const retryAfter = Number(refused.headers.get('retry-after'))
  expect(retryAfter).toBeGreaterThan(840)
  expect(await refused.json()).toMatchObject({
    status: 429,
    error_code: 'RATE_LIMITED',
    message: 'Too many requests. Try again in 15 minutes.',
    metadata: { limit: 2, retryAfter },
  })
})

test('a forwarded address counts only from a trusted proxy', async () => {
  const requests = [from('192.0.2.1'), from('192.0.2.2'), from('192.0.2.1')]
  const app = () => limited(rateLimit({ limit: 1 }))
  expect(await statuses(await start(app()), requests)).toEqual([200, 429, 429])
  expect(await statuses(await start(app(), { trustProxy: 1 }), requests)).toEqual([200, 200, 429])
})

test('an IPv6 client counts by its /64, however it is written', async () => {
  const { text } = await start(
    router().get('/', (_needs, request) => addressKey(request)),
    { trustProxy: 1 },
  )
  const keys = {
    '2001:db8:0:1:aaaa:bbbb:cccc:dddd': '2001:db8:0:1::/64',
    '2001:0DB8:0000:0001::2': '2001:db8:0:1::/64',
    '2001:db8::1:2:3:4:5': '2001:db8:0:1::/64',
    '2001:db8::1:2:3:192.0.2.1': '2001:db8:0:1::/64',
    '2001:db8::1': '2001:db8:0:0::/64',
    '::ffff:192.0.2.1': '192.0.2.1',
    '::ffff:c000:201': '192.0.2.1',
    '0:0:0:0:0:ffff:192.0.2.1': '192.0.2.1',
  }
  for (const [address, key] of Object.entries(keys)) expect(await text('/', from(address)), address).toBe(key)
})

test('a key may come from the body, which the handler still gets', async () => {
  const login = json(z.object({ email: z.string().trim().toLowerCase() }))
  const use = rateLimit({ limit: 1, key: async (request) => (await request.extract(login)).email })
  const server = await start(router().post('/', { login }, ({ login }) => login.email, { use }))
  expect(await server.text('/', postJson({ email: 'first@example.com' }))).toBe('first@example.com')
  const bodies = [{ email: 'First@example.com ' }, { email: 'second@example.com' }, {}]
  expect(await statuses(server, bodies.map(postJson))).toEqual([429, 200, 400])
})

test('limits in one store count apart, yet together with their twins in another instance', async () => {
  const shared = memoryRateLimitStore()
  const instance = () => {
    const store = { take: async (key, rate) => shared.take(key, rate) }
    const app = router()
    for (const [at, name] of [undefined, undefined, 'a', 'b'].entries()) {
      app.get(`/${at}`, () => 'ok', { use: rateLimit({ limit: 1, store, name }) })
    }
    return start(app)
  }
  const each = [0, 1, 2, 3].map((at) => ({ path: `/${at}` }))
  expect(await statuses(await instance(), each)).toEqual([200, 200, 200, 200])
  expect(await statuses(await instance(), each)).toEqual([429, 429, 429, 429])
})

test.each([
  [2, 50],
  [50, 2],
])('under limits of %i and %i the headers tell of the tighter', async (...limits) => {
  const { fetch } = await start(limited(...limits.map((limit) => rateLimit({ limit }))))
  for (const remaining of ['1', '0', '0']) {
    const { headers } = await fetch('/')
    expect([headers.get('ratelimit-limit'), headers.get('ratelimit-remaining')]).toEqual(['2', remaining])
  }
})

test('skipped and keyless requests are not counted, and the store sees short keys and the burst', async () => {
  const taken = []
  const store = {
    take(key, rate) {
      taken.push({ key, rate })
      return { allowed: true, remaining: 1, reset: 1 }
    },
  }
  const key = (request) => request.queryString || undefined
  const server = await start(
    limited(rateLimit({ limit: 9, burst: 3, store, key, skip: ({ path }) => path === '/free' })),
  )
  const long = 'x'.repeat(5000)
  await statuses(
    server,
    ['/free?a', '/', `/?${long}a`, `/?${long}b`].map((path) => ({ path })),
  )
  expect(taken.map(({ rate }) => rate)).toEqual(Array(2).fill({ limit: 9, window: 60_000, burst: 3 }))
  expect(taken[0].key).not.toBe(taken[1].key)
  expect(taken[0].key.length).toBeLessThan(100)
})

test.each([
  ['rejects', () => Promise.reject(new Error('Internal detail'))],
  ['throws', () => JSON.parse('Internal detail')],
])('a store that %s gives 503, and only the log has the cause', async (_title, take) => {
  const { text, logs } = await start(limited(rateLimit({ limit: 1, store: { take } })))
  const body = await text('/')
  expect(JSON.parse(body)).toMatchObject({ status: 503, error_code: 'RATE_LIMIT_STORE_UNAVAILABLE' })
  expect(body).not.toContain('Internal')
  expect(logs.at(-1).err.message).toContain('Internal')
})

test('bad settings stop the launch, and a key that is an object is a fault', async () => {
  for (const options of [{}, { limit: 0 }, { limit: 1, window: '1m' }, { limit: 1, burst: 0.5 }]) {
    expect(() => rateLimit(options)).toThrow('must be a whole number')
  }
  expect(await statuses(await start(limited(rateLimit({ limit: 1, key: () => ({}) }))), [{}])).toEqual([500])
})
