import { expect, onTestFinished, test, vi } from 'vitest'
import { describeEngines } from '../../../db/test/engines.ts'
import '../../../core/test/cheap-scrypt.cjs'
import { providerSettings, startProvider } from '../../../../template/src/features/oauth/test-provider.ts'
import { startTestApp } from '../../../../template/src/test-app.ts'

const APP_URL = 'https://app.example.com'
const params = { provider: 'oidc' }
const email = 'first@example.com'

/** `before` sees each of the app's requests to the provider, and may answer in its place. */
async function start({ before = () => undefined, typed = (issuer) => issuer, settings, ...quirks }) {
  const { issuer, visit, stop } = await startProvider(APP_URL, 0, quirks)
  onTestFinished(stop)
  const send = fetch
  const spy = vi
    .spyOn(globalThis, 'fetch')
    // The test provider answers at its root, whatever path its issuer has.
    .mockImplementation(
      async (url, init) => before(String(url), init) ?? send(String(url).replace('/realm/', '/'), init),
    )
  onTestFinished(() => spy.mockRestore())
  const app = await startTestApp({ APP_URL, ...providerSettings(typed(issuer)), ...settings })
  async function enter(visitor = app.api.another(), who = email, link = false) {
    const { url } = await visitor
      .post('/api/accounts/oauth/:provider/start', { params, json: { link } })
      .orThrow()
    const json = { query: await visit(url, who) }
    return visitor.post('/api/accounts/oauth/:provider/finish', { params, json })
  }
  return { ...app, issuer: typed(issuer), enter }
}

test.for([
  ['basic', 401, '{"error":"invalid_client"}', ['post', 'basic', 'basic']],
  ['basic', 400, '{"error":"invalid_client"}', ['post', 'basic', 'basic']],
  ['basic', 401, '', ['post', 'basic', 'basic']],
  ['post', 401, '', ['post', 'post']],
])(
  'a client that may send its secret only by %s, or get %i %j, signs in',
  async ([allowed, status, body, tries]) => {
    const tried = []
    const { enter } = await start({
      before(url, { headers } = {}) {
        if (!url.endsWith('/token')) return undefined
        tried.push(new Headers(headers).has('authorization') ? 'basic' : 'post')
        return tried.at(-1) === allowed
          ? undefined
          : new Response(body, { status, headers: body ? { 'content-type': 'application/json' } : {} })
      },
    })
    expect([(await enter()).status, (await enter()).status]).toEqual([200, 200])
    expect(tried).toEqual(tries)
  },
)

test('a wrong secret signs nobody in', async () => {
  const { enter } = await start({ settings: { OIDC_CLIENT_SECRET: 'another' } })
  expect((await enter()).status).toBe(400)
})

const telling = (id_token, userinfo) => ({
  conformIdTokenClaims: false,
  findAccount: (_, sub) => ({ accountId: sub, claims: (use) => ({ sub, ...{ id_token, userinfo }[use] }) }),
})

test.for([
  [{ email }, { email, email_verified: true }, true],
  [{ email, email_verified: 'true' }, {}, true],
  [{}, { email, email_verified: 'True' }, true],
  [{ email, email_verified: 'false' }, {}, false],
  [{ email, email_verified: false }, { email, email_verified: true }, false],
  [{ email }, { email: 'other@example.com', email_verified: true }, false],
  [{ email_verified: true }, { email }, false],
  [{ email }, {}, false],
])('with %j in the ID token and %j in UserInfo, verified is %s', async ([own, more, emailVerified]) => {
  const { enter } = await start(telling(own, more))
  expect((await enter()).data).toMatchObject({ email, emailVerified })
})

test('a name that only UserInfo has is taken', async () => {
  const { enter } = await start(telling({ email, email_verified: true }, { name: 'Told' }))
  expect((await enter()).data).toMatchObject({ name: 'Told', emailVerified: true })
})

test('an ID token with an address is enough while UserInfo is down', async () => {
  const before = (url) => (url.endsWith('/me') ? new Response('', { status: 503 }) : undefined)
  const { enter } = await start({ ...telling({ email }, { email, email_verified: true }), before })
  expect((await enter()).data).toMatchObject({ email, emailVerified: false })
})

test('an identity with no address cannot register, but can be linked and then sign in', async () => {
  const { enter, signUp } = await start(telling({}, {}))
  expect((await enter()).error?.message).toContain('gave no email address')
  const owner = await signUp()
  await enter(owner, email, true)
  expect((await enter()).data).toEqual(owner.user)
})

const flipped = (issuer) => (issuer.endsWith('/') ? issuer.slice(0, -1) : `${issuer}/`)

describeEngines('a linked provider', (engine) => {
  test.for(['', '/realm', '/realm/'])(
    'an issuer at "%s" is the same with or without a slash',
    async (path) => {
      const settings = { DATABASE_URL: await engine.create() }
      const { enter, signUp, services, issuer } = await start({ path, typed: flipped, settings })
      const [owner, other] = [await signUp(), await signUp()]
      const earlier = { userId: owner.user.id, issuer: flipped(issuer), subject: email }
      await services.db.insertInto('providerAccounts').values(earlier).execute()

      expect((await enter()).data).toEqual(owner.user)
      expect((await owner.get('/api/accounts/oauth')).data).toMatchObject({ items: [{ linked: true }] })
      expect((await enter(other, email, true)).status).toBe(409)
      expect((await enter(owner, 'second@example.com', true)).status).toBe(409)
      expect((await owner.delete('/api/accounts/oauth/:provider', { params })).status).toBe(204)
      expect((await enter(other, email, true)).status).toBe(200)
    },
  )
})
