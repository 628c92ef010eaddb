import { AppServices } from '@firesteel/app'
import { router } from 'firesteel'
import { testClient } from 'firesteel/testing'
import { beforeEach, expect, test } from 'vitest'
import { PASSWORD, startTestApp } from '../../../../template/src/test-app.ts'
import { cheapenScrypt } from '../../../core/test/cheapen-scrypt.ts'
import { mayMail, verifiedUser } from '../../src/index.ts'

beforeEach(cheapenScrypt)

type App = Awaited<ReturnType<typeof startTestApp>>

async function resetToken({ api, mailTo }: App, email: string) {
  await api.post('/api/accounts/password-reset', { json: { email } }).orThrow()
  return (await mailTo(email))[0]?.token ?? ''
}

const reset = ({ api }: App, token: string) =>
  api.post('/api/accounts/password-reset/confirm', { json: { token, password: 'a newer password' } })

test('the link mailed at registration verifies the address, once, and does nothing else', async () => {
  const app = await startTestApp({ APP_URL: 'https://app.example.com/' })
  const owner = await app.signUp()
  const [{ token = '', text = '' } = {}] = await app.mailTo(owner.user.email)
  expect(text).toContain(`https://app.example.com/verify-email?token=${token}`)
  expect(JSON.stringify(await app.services.db.selectFrom('mailedLinks').selectAll().execute())).not.toContain(
    token,
  )

  const verify = () => app.api.post('/api/accounts/verify-email', { json: { token } })
  expect((await reset(app, token)).status).toBe(400)
  expect((await (await app.signUp()).post('/api/accounts/verify-email', { json: { token } })).status).toBe(
    403,
  )
  expect((await verify()).status).toBe(204)
  expect((await verify()).status).toBe(400)
  expect((await owner.get('/api/accounts/me').orThrow()).emailVerified).toBe(true)
})

test('verifiedUser lets an account in only once its address is verified', async () => {
  const { services, signUp } = await startTestApp()
  const headers = { cookie: `session=${(await signUp()).cookies.get('session')}` }
  const guarded = await testClient(
    router()
      .state(AppServices, services)
      .get('/', { user: verifiedUser }, ({ user }) => user),
  )
  expect((await guarded.get('/', { headers })).error?.error_code).toBe('EMAIL_NOT_VERIFIED')
  await services.db.updateTable('users').set({ emailVerified: true }).execute()
  expect((await guarded.get('/', { headers })).status).toBe(200)
  await guarded.close()
})

test('a reset ends every sign-in, token and other link', async () => {
  const app = await startTestApp()
  const owner = await app.signUp()
  const { email } = owner.user
  const made = await owner.post('/api/accounts/tokens', { json: { name: 'script' } }).orThrow()
  const [expired, spare, used] = [
    await resetToken(app, email),
    await resetToken(app, email),
    await resetToken(app, email),
  ]
  const oldest = app.services.db
    .selectFrom('mailedLinks')
    .select('id')
    .where('purpose', '=', 'reset')
    .orderBy('id')
    .limit(1)
  await app.services.db
    .updateTable('mailedLinks')
    .set({ expiresAt: new Date() })
    .where('id', '=', oldest)
    .execute()
  expect((await reset(app, expired)).status).toBe(400)

  const twice = await Promise.all([reset(app, used), reset(app, used)])
  expect(twice.map(({ status }) => status).sort()).toEqual([204, 400])
  expect((await reset(app, spare)).status).toBe(400)
  const script = app.api.another({ headers: { authorization: `Bearer ${made.token}` } })
  for (const each of [owner, script, app.api]) expect((await each.get('/api/accounts/me')).status).toBe(401)
  expect((await app.api.post('/api/accounts/login', { json: { email, password: PASSWORD } })).status).toBe(
    401,
  )
  await app.api.post('/api/accounts/login', { json: { email, password: 'a newer password' } }).orThrow()
})

test('asking for a reset looks the same with no account, up to its limit', async () => {
  const { api, signUp, mailTo } = await startTestApp({ RATE_LIMITS: 'on' })
  for (const email of [(await signUp()).user.email, 'nobody@example.com']) {
    const statuses = []
    for (let count = 0; count < 6; count++)
      statuses.push((await api.post('/api/accounts/password-reset', { json: { email } })).status)
    expect(statuses).toEqual([202, 202, 202, 202, 202, 429])
  }
  expect(await mailTo('nobody@example.com')).toEqual([])
})

test('one mailbox gets ten mails of a kind in an hour, however it is spelled', async () => {
  const { services } = await startTestApp({ RATE_LIMITS: 'on' })
  const run = { id: 1, attempt: 1, signal: AbortSignal.abort() }
  for (let tag = 0; tag < 10; tag++)
    expect(await mayMail(services, `a+${tag}@example.com`, 'verify', run)).toBe(true)
  expect(await mayMail(services, 'a@ｅxample.com.', 'verify', run)).toBe(false)
})

test.each([
  [true, 400],
  [false, 204],
])(
  'after a new password, with emailVerified %s, an earlier reset link gets %i',
  async (emailVerified, status) => {
    const app = await startTestApp()
    const owner = await app.signUp()
    await app.services.db.updateTable('users').set({ emailVerified }).execute()
    const token = await resetToken(app, owner.user.email)
    await owner
      .put('/api/accounts/password', { json: { currentPassword: PASSWORD, newPassword: PASSWORD } })
      .orThrow()
    expect((await reset(app, token)).status).toBe(status)
  },
)

test('a new address needs a recent sign-in, and its link the same account', async () => {
  const app = await startTestApp()
  const [owner, other] = [await app.signUp(), await app.signUp()]
  const oldReset = await resetToken(app, owner.user.email)
  const ask = (email: string) => owner.post('/api/accounts/change-email', { json: { email } })
  expect((await ask(other.user.email)).status).toBe(409)
  expect((await ask('new@example,com')).status).toBe(400)
  await ask('new@example.com').orThrow()
  await app.services.db
    .updateTable('credentials')
    .set({ createdAt: new Date(Date.now() - 11 * 60_000) })
    .execute()
  expect((await ask('late@example.com')).error?.error_code).toBe('SIGN_IN_AGAIN')

  const json = { token: (await app.mailTo('new@example.com'))[0]?.token ?? '' }
  expect((await other.post('/api/accounts/change-email/confirm', { json })).status).toBe(403)
  await owner.post('/api/accounts/change-email/confirm', { json }).orThrow()
  expect((await owner.get('/api/accounts/me')).data).toMatchObject({
    email: 'new@example.com',
    emailVerified: true,
  })
  expect((await app.mailTo(owner.user.email))[0]?.text).toContain('now uses another address')
  expect((await reset(app, oldReset)).status).toBe(400)
})
