import { Secret, TOTP } from 'otpauth'
import { beforeEach, expect, test } from 'vitest'
import { PASSWORD, startTestApp } from '../../../../template/src/test-app.ts'
import { cheapenScrypt } from '../../../core/test/cheapen-scrypt.ts'
import { periodOf } from '../../src/codes/codes.ts'

beforeEach(cheapenScrypt)

async function withCodes() {
  const app = await startTestApp()
  const owner = await app.signUp()
  expect((await owner.post('/api/accounts/two-factor/setup')).error?.error_code).toBe('EMAIL_NOT_VERIFIED')
  await app.services.db.updateTable('users').set({ emailVerified: true }).execute()
  const totp = new TOTP({ secret: (await owner.post('/api/accounts/two-factor/setup').orThrow()).secret })
  const { recoveryCodes } = await owner
    .post('/api/accounts/two-factor', { json: { code: totp.generate() } })
    .orThrow()

  /** Gives the password, and the function that gives a code. */
  async function begin(password = PASSWORD) {
    const visitor = app.api.another()
    const first = await visitor.post('/api/accounts/login', { json: { email: owner.user.email, password } })
    expect(first.error?.error_code).toBe('SECOND_STEP')
    expect((await visitor.get('/api/accounts/me')).status).toBe(401)
    return async (code = '') =>
      (await visitor.post('/api/accounts/two-factor/login', { json: { code } })).status
  }
  return { ...app, owner, recoveryCodes, begin, next: totp.generate({ timestamp: Date.now() + 30_000 }) }
}

test("codes agree with RFC 6238's first two examples", () => {
  const secret = Secret.fromLatin1('12345678901234567890').base32
  expect(periodOf(secret, '287082', 59_000)).toBe(1)
  expect(periodOf(secret, '081804', 1_111_111_109_000)).toBe(0x23523ec)
  expect(periodOf(secret, '287082', 120_000)).toBeUndefined()
})

test('a code of either kind works once, even when sent twice at once', async () => {
  const { begin, next, recoveryCodes } = await withCodes()
  for (const code of [next, recoveryCodes[0]?.toUpperCase()]) {
    const [one, other] = [await begin(), await begin()]
    expect((await Promise.all([one(code), other(code)])).sort()).toEqual([200, 400])
  }
})

test('five wrong codes make the account wait, whichever browser sent them', async () => {
  const { begin, next, owner, services, mailTo } = await withCodes()
  const guess = await begin()
  const statuses = await Promise.all(Array.from({ length: 8 }, () => guess('no')))
  expect(statuses.sort()).toEqual([400, 400, 400, 400, 400, 429, 429, 429])
  const give = await begin()
  expect(await give(next)).toBe(429)
  expect((await mailTo(owner.user.email)).map(({ subject }) => subject).join()).toContain(
    'Wrong two-factor codes',
  )

  await services.db.updateTable('authenticatorApps').set({ lockedUntil: new Date() }).execute()
  expect(await give(next)).toBe(200)
})

test('a reset ends a sign-in that is waiting for its code, and does not skip the code', async () => {
  const { api, begin, next, owner, mailTo } = await withCodes()
  const early = await begin()
  await api.post('/api/accounts/password-reset', { json: { email: owner.user.email } }).orThrow()
  const token = (await mailTo(owner.user.email))[0]?.token ?? ''
  await api
    .post('/api/accounts/password-reset/confirm', { json: { token, password: 'a newer password' } })
    .orThrow()
  expect(await early(next)).toBe(401)
  expect(await (await begin('a newer password'))(next)).toBe(200)
})

test('a token and the password do not stand in for a code', async () => {
  const { api, owner } = await withCodes()
  const { token } = await owner.post('/api/accounts/tokens', { json: { name: 'script' } }).orThrow()
  const script = api.another({ headers: { authorization: `Bearer ${token}` } })
  expect((await script.delete('/api/accounts/me', { json: { password: PASSWORD } })).status).toBe(403)
})
