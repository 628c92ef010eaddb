import { TOTP } from 'otpauth'
import { expect, onTestFinished, test } from 'vitest'
import { describeEngines } from '../../../db/test/engines.ts'
import '../../../core/test/cheap-scrypt.cjs'
import { providerSettings, startProvider } from '../../../../template/src/features/oauth/test-provider.ts'
import { PASSWORD } from '../../../../template/src/test-app.ts'
import { testAuthenticator } from '../support/authenticator.ts'
import { startPausingApp } from '../support/pausing-app.ts'

// What no one feature can test alone, with each side of a race held after each of its queries.

const APP_URL = 'https://app.example.com'
const params = { provider: 'oidc' }
const as = (api, visitor) => api.another({ headers: { cookie: `session=${visitor.cookies.get('session')}` } })

async function start(engine) {
  const provider = await startProvider(APP_URL)
  onTestFinished(provider.stop)
  const app = await startPausingApp(engine, { APP_URL, ...providerSettings(provider.issuer) })

  async function byProvider(visitor, who, link = false) {
    const { url } = await visitor
      .post('/api/accounts/oauth/:provider/start', { params, json: { link } })
      .orThrow()
    return visitor.post('/api/accounts/oauth/:provider/finish', {
      params,
      json: { query: await provider.visit(url, who) },
    })
  }

  /** An account with a password, a passkey and a provider, and a way in by each. */
  async function newAccount() {
    const [owner, key] = [await app.signUp(), testAuthenticator(APP_URL)]
    const { email } = owner.user
    const credential = key.create(await owner.post('/api/accounts/passkeys/options').orThrow())
    const passkey = await owner.post('/api/accounts/passkeys', { json: { name: 'a', credential } }).orThrow()
    expect((await byProvider(owner, email, true)).status).toBe(200)
    const ways = {
      password: (visitor) => visitor.post('/api/accounts/login', { json: { email, password: PASSWORD } }),
      provider: (visitor) => byProvider(visitor, email),
      async passkey(visitor) {
        const options = await visitor.post('/api/accounts/passkeys/login/options').orThrow()
        return visitor.post('/api/accounts/passkeys/login', { json: { credential: key.get(options) } })
      },
    }
    const change = (values) =>
      app.services.db.updateTable('users').set(values).where('id', '=', owner.user.id).execute()
    return { owner, email, passkey, ways, change }
  }
  return { ...app, newAccount }
}

const isIn = async (api, visitor) => (await as(api, visitor).get('/api/accounts/me')).ok

describeEngines('ways in', (engine) => {
  test('no way in skips the code', async () => {
    const { api, newAccount } = await start(engine)
    const { owner, ways, change } = await newAccount()
    await change({ emailVerified: true })
    const { secret } = await owner.post('/api/accounts/two-factor/setup').orThrow()
    const json = { code: new TOTP({ secret }).generate() }
    const { recoveryCodes } = await owner.post('/api/accounts/two-factor', { json }).orThrow()
    for (const enter of Object.values(ways)) {
      const visitor = api.another()
      expect((await enter(visitor)).error?.error_code).toBe('SECOND_STEP')
      const half = visitor.cookies.get('pending-sign-in')
      for (const headers of [{}, { cookie: `session=${half}` }, { authorization: `Bearer ${half}` }]) {
        expect((await visitor.get('/api/accounts/me', { headers })).status).toBe(401)
      }
      await visitor.post('/api/accounts/two-factor/login', { json: { code: recoveryCodes.pop() } }).orThrow()
      expect(await isIn(api, visitor)).toBe(true)
    }
  })

  test.each(['password', 'passkey', 'provider'])(
    "an earlier registrant's %s gives no sign-in that outlives the owner's reset",
    async (way) => {
      const app = await start(engine)
      const statuses = new Set()
      for (let at = 1; ; at++) {
        const { email, ways } = await app.newAccount()
        await app.api.post('/api/accounts/password-reset', { json: { email } }).orThrow()
        const json = { token: (await app.mailTo(email))[0].token, password: 'a newer password' }
        let visitor = app.api
        const race = await app.interleave(
          at,
          ({ api }) => {
            visitor = api.another()
            return ways[way](visitor)
          },
          ({ api }) => api.another().post('/api/accounts/password-reset/confirm', { json }),
        )
        if (!race) break
        statuses.add(race.held.ok)
        expect(
          [race.other.status, race.held.status < 500, await isIn(app.api, visitor)],
          `held after query ${at}`,
        ).toEqual([204, true, false])
      }
      expect(statuses).toEqual(new Set([false, true]))
    },
  )

  test('of the last two ways in, removed at once, one stays', async () => {
    const app = await start(engine)
    let at = 1
    for (; ; at++) {
      const { owner, passkey, change } = await app.newAccount()
      await change({ passwordHash: '' })
      const race = await app.interleave(
        at,
        ({ api }) => as(api, owner).delete('/api/accounts/passkeys/:id', { params: { id: passkey.id } }),
        ({ api }) => as(api, owner).delete('/api/accounts/oauth/:provider', { params }),
      )
      if (!race) break
      expect([race.held.status, race.other.status].sort(), `held after query ${at}`).toEqual([204, 409])
    }
    expect(at).toBeGreaterThan(4)
  })
})
