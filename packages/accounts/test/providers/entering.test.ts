import { beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { providerSettings, startProvider } from '../../../../template/src/features/oauth/test-provider.ts'
import { startTestApp } from '../../../../template/src/test-app.ts'
import { cheapenScrypt } from '../../../core/test/cheapen-scrypt.ts'

beforeEach(cheapenScrypt)

const APP_URL = 'https://app.example.com'
type Visitor = Awaited<ReturnType<typeof startTestApp>>['api']

const start = async (visitor: Visitor, link = false, provider = 'oidc') =>
  (
    await visitor
      .post('/api/accounts/oauth/:provider/start', { params: { provider }, json: { link } })
      .orThrow()
  ).url
const finish = (visitor: Visitor, query: string, provider = 'oidc') =>
  visitor.post('/api/accounts/oauth/:provider/finish', { params: { provider }, json: { query } })

async function withProvider() {
  const { issuer, visit, stop } = await startProvider(APP_URL)
  onTestFinished(stop)
  const app = await startTestApp({ APP_URL, ...providerSettings(issuer) })
  const enter = async (visitor: Visitor, who: string, link = false) =>
    finish(visitor, await visit(await start(visitor, link), who))
  return { ...app, visit, enter }
}

test('a first visit makes an account with no password, and the next finds it', async () => {
  const { api, enter } = await withProvider()
  const { data: user } = await enter(api, 'new@example.com')
  expect(user).toMatchObject({ email: 'new@example.com', name: 'Visitor', emailVerified: true })
  expect((await enter(api.another(), 'new@example.com')).data).toEqual(user)
  expect(
    (await api.another().post('/api/accounts/login', { json: { email: 'new@example.com', password: '' } }))
      .status,
  ).toBe(401)
  expect((await api.delete('/api/accounts/me', { json: {} })).status).toBe(204)
})

test("a provider's answer counts only in the browser and the sign-in that asked", async () => {
  const { api, visit, signUp, enter } = await withProvider()
  const [owner, other] = [await signUp(), await signUp()]
  const planted = await visit(await start(api), 'stranger@example.com')
  await start(owner, true)
  expect((await finish(owner, planted)).status).toBe(400)

  const late = await visit(await start(owner, true), 'work@example.com')
  await owner.post('/api/accounts/logout').orThrow()
  expect((await finish(owner, late)).status).toBe(403)

  await enter(api, 'taken@example.com')
  expect((await enter(other, 'taken@example.com', true)).status).toBe(409)
  expect((await enter(api.another(), other.user.email)).error?.error_code).toBe('EMAIL_TAKEN')
  expect((await enter(api.another(), '')).status).toBe(400)
})

test('whoever proves an unverified address by a reset is rid of the link to it', async () => {
  const { api, enter, mailTo } = await withProvider()
  const email = 'unverified@example.com'
  expect((await enter(api.another(), email)).data).toMatchObject({ emailVerified: false })
  await api.post('/api/accounts/password-reset', { json: { email } }).orThrow()
  const token = (await mailTo(email))[0]?.token ?? ''
  await api
    .post('/api/accounts/password-reset/confirm', { json: { token, password: 'a newer password' } })
    .orThrow()
  expect((await enter(api.another(), email)).status).toBe(409)
})

test("GitHub's account is read from its API, here a stand-in", async () => {
  const answers: Record<string, unknown> = {
    'https://github.com/login/oauth/access_token': {
      access_token: 'abc',
      token_type: 'bearer',
      scope: 'user:email',
    },
    'https://api.github.com/user': { id: 7, login: 'handle', name: null },
    'https://api.github.com/user/emails': [
      { email: 'spare@example.com', primary: false, verified: false },
      { email: 'Main@example.com', primary: true, verified: true },
    ],
  }
  const fetching = vi
    .spyOn(globalThis, 'fetch')
    .mockImplementation(async (url) => Response.json(answers[String(url)]))
  onTestFinished(() => fetching.mockRestore())
  const { api } = await startTestApp({ APP_URL, GITHUB_CLIENT_ID: 'id', GITHUB_CLIENT_SECRET: 'secret' })
  const state = new URL(await start(api, false, 'github')).searchParams.get('state')
  const { data } = await finish(api, `?code=1&state=${state}&iss=https://github.com/login/oauth`, 'github')
  expect(data).toMatchObject({ email: 'main@example.com', name: 'handle', emailVerified: true })
})

test('half of a provider stops the launch', async () => {
  await expect(startTestApp({ GOOGLE_CLIENT_ID: 'id' })).rejects.toThrow('GOOGLE_CLIENT_SECRET is missing')
})
