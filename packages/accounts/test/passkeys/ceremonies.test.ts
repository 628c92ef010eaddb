import { beforeEach, expect, test } from 'vitest'
import { startTestApp } from '../../../../template/src/test-app.ts'
import { cheapenScrypt } from '../../../core/test/cheapen-scrypt.ts'
import { testAuthenticator } from '../support/authenticator.ts'

beforeEach(cheapenScrypt)

const APP_URL = 'https://app.example.com'

async function withPasskey() {
  const app = await startTestApp({ APP_URL })
  const [owner, key] = [await app.signUp(), testAuthenticator(APP_URL)]
  const credential = key.create(await owner.post('/api/accounts/passkeys/options').orThrow())
  const { id } = await owner
    .post('/api/accounts/passkeys', { json: { name: 'Laptop', credential } })
    .orThrow()
  const challenge = () => app.api.post('/api/accounts/passkeys/login/options').orThrow()
  const login = (credential: ReturnType<typeof key.get>) =>
    app.api.another().post('/api/accounts/passkeys/login', { json: { credential } })
  return { ...app, owner, key, id, challenge, login }
}

test('an answer signs in once, and only for this site, challenge and key', async () => {
  const { owner, key, challenge, login } = await withPasskey()
  const answer = key.get(await challenge())
  expect((await login(answer)).data).toEqual(owner.user)
  const forged = { ...testAuthenticator(APP_URL).get(await challenge()), id: answer.id, rawId: answer.id }
  const elsewhere = key.get(await challenge(), 'https://app.example.org')
  for (const each of [answer, forged, elsewhere, key.get({ challenge: 'made-up' })]) {
    expect((await login(each)).status).toBe(401)
  }
})

test('the first accounts of two apps at one host name get different handles', async () => {
  async function handle() {
    const owner = await (await startTestApp({ APP_URL })).signUp()
    return (await owner.post('/api/accounts/passkeys/options').orThrow()).user.id
  }
  expect(await handle()).not.toBe(await handle())
})

test('only its owner sees or removes a passkey, and not as their last way in', async () => {
  const { owner, id, signUp, services } = await withPasskey()
  const other = await signUp()
  const params = { id }
  expect((await other.get('/api/accounts/passkeys')).data).toEqual({ items: [] })
  expect((await other.patch('/api/accounts/passkeys/:id', { params, json: { name: 'Mine' } })).status).toBe(
    404,
  )
  expect((await other.delete('/api/accounts/passkeys/:id', { params })).status).toBe(404)

  await services.db.updateTable('users').set({ passwordHash: '' }).execute()
  expect((await owner.delete('/api/accounts/passkeys/:id', { params })).error?.error_code).toBe('LAST_WAY_IN')
  expect((await owner.get('/api/accounts/passkeys').orThrow()).items).toMatchObject([{ name: 'Laptop' }])
})

test.each([
  { emailVerified: false, onlyPassword: false, status: 401 },
  { emailVerified: true, onlyPassword: false, status: 200 },
  { emailVerified: true, onlyPassword: true, status: 401 },
])(
  'after a reset with emailVerified $emailVerified and onlyPassword $onlyPassword, a passkey gets $status',
  async ({ emailVerified, onlyPassword, status }) => {
    const { api, services, owner, key, challenge, login, mailTo } = await withPasskey()
    await services.db.updateTable('users').set({ emailVerified }).execute()
    await api.post('/api/accounts/password-reset', { json: { email: owner.user.email } }).orThrow()
    const token = (await mailTo(owner.user.email))[0]?.token ?? ''
    await api
      .post('/api/accounts/password-reset/confirm', {
        json: { token, password: 'a newer password', onlyPassword },
      })
      .orThrow()
    expect((await login(key.get(await challenge()))).status).toBe(status)
  },
)
