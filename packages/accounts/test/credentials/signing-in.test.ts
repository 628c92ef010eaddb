import { runDueJobs } from '@firesteel/db'
import { beforeEach, expect, test } from 'vitest'
import { PASSWORD, startTestApp } from '../../../../template/src/test-app.ts'
import { cheapenScrypt } from '../../../core/test/cheapen-scrypt.ts'
import { expireSignIns } from '../../src/credentials/jobs.ts'

beforeEach(cheapenScrypt)

const first = { email: 'first@example.com', name: 'First', password: PASSWORD }

test('registering signs in, and signing out ends that sign-in for good', async () => {
  const { api } = await startTestApp()
  const registered = await api.post('/api/accounts/register', { json: first })
  expect(registered).toMatchObject({ status: 201 })
  expect((await api.get('/api/accounts/me')).data).toEqual({
    id: 1,
    email: first.email,
    name: 'First',
    emailVerified: false,
  })

  const copied = api.another({ headers: { cookie: `session=${api.cookies.get('session')}` } })
  expect((await copied.get('/api/accounts/me')).status).toBe(200)
  await api.post('/api/accounts/logout').orThrow()
  expect(api.cookies.get('session')).toBeUndefined()
  expect((await copied.get('/api/accounts/me')).status).toBe(401)
})

test('signing in ends the sign-in whose cookie it replaces, and a failed try does not', async () => {
  const { api, signUp } = await startTestApp()
  const browser = await signUp()
  const { email } = browser.user
  const openTab = () => api.another({ headers: { cookie: `session=${browser.cookies.get('session')}` } })
  const firstTab = openTab()
  await browser.post('/api/accounts/login', { json: { email, password: 'a wrong one' } })
  expect((await firstTab.get('/api/accounts/me')).status).toBe(200)
  await browser.post('/api/accounts/login', { json: { email, password: PASSWORD } }).orThrow()
  expect((await firstTab.get('/api/accounts/me')).status).toBe(401)

  const secondTab = openTab()
  await browser.post('/api/accounts/register', { json: first }).orThrow()
  expect((await secondTab.get('/api/accounts/me')).status).toBe(401)
  expect((await browser.get('/api/accounts/me')).data).toMatchObject({ email: first.email })
})

test('an email is the same account in any letter case, and with stray spaces', async () => {
  const { api } = await startTestApp()
  await api.post('/api/accounts/register', { json: first }).orThrow()
  const json = { ...first, email: 'First@Example.COM ' }
  expect((await api.post('/api/accounts/register', { json })).error?.error_code).toBe('EMAIL_TAKEN')
  expect((await api.another().post('/api/accounts/login', { json })).data).toMatchObject({ id: 1 })
})

test('names each field that is wrong', async () => {
  const { api } = await startTestApp()
  const { error } = await api.post('/api/accounts/register', {
    json: { email: 'no', name: ' ', password: 'short' },
  })
  expect(error?.metadata).toMatchObject({
    issues: [{ path: 'email' }, { path: 'name' }, { path: 'password' }],
  })
})

test('a wrong password and an unknown email get the same answer', async () => {
  const { api, signUp } = await startTestApp()
  const { user } = await signUp()
  for (const email of [user.email, 'nobody@example.com']) {
    const { error } = await api.post('/api/accounts/login', { json: { email, password: 'a wrong one' } })
    expect(error).toMatchObject({ status: 401, message: 'The email or the password is wrong.' })
  }
})

test('a form signs in too, and only `remember` outlasts the browser', async () => {
  const { api, signUp } = await startTestApp()
  const { user } = await signUp()
  const cookieAfter = async (fields: Record<string, string>) => {
    const body = new URLSearchParams({ email: user.email, password: PASSWORD, ...fields })
    return (await api.fetch('/api/accounts/login', { method: 'POST', body })).headers.get('set-cookie')
  }
  expect(await cookieAfter({ remember: 'on' })).toMatch(/^session=.*Max-Age=2592000.*HttpOnly/)
  expect(await cookieAfter({})).toMatch(/^session=(?!.*Max-Age)/)
})

test('a form goes on to a page of this site, and of no other', async () => {
  const { api, signUp } = await startTestApp()
  const body = new URLSearchParams({ email: (await signUp()).user.email, password: PASSWORD })
  const onTo = (next: string) =>
    api.fetch(`/api/accounts/login?${new URLSearchParams({ next })}`, {
      method: 'POST',
      body,
      redirect: 'manual',
    })
  expect((await onTo('/account')).headers.get('location')).toBe('/account')
  for (const next of ['//example.com', '/\\example.com', '/\t/example.com', 'https://example.com']) {
    expect((await onTo(next)).status).toBe(400)
  }
})

test('the database holds no password, cookie or token', async () => {
  const { services, signUp } = await startTestApp()
  const visitor = await signUp()
  const { token } = await visitor.post('/api/accounts/tokens', { json: { name: 'script' } }).orThrow()
  const stored = JSON.stringify([
    await services.db.selectFrom('users').selectAll().execute(),
    await services.db.selectFrom('credentials').selectAll().execute(),
  ])
  expect(stored).toContain(visitor.user.email)
  for (const secret of [PASSWORD, visitor.cookies.get('session'), token]) expect(stored).not.toContain(secret)
})

test('an expired sign-in is refused, then removed by a job', async () => {
  const { services, signUp } = await startTestApp()
  const [expired, current] = [await signUp(), await signUp()]
  const { db } = services
  await db
    .updateTable('credentials')
    .set({ expiresAt: new Date(0) })
    .where('userId', '=', expired.user.id)
    .execute()
  expect((await expired.get('/api/accounts/me')).status).toBe(401)
  await runDueJobs(db, [expireSignIns], services)
  expect(await db.selectFrom('credentials').select('userId').execute()).toEqual([{ userId: current.user.id }])
})

test('guessing at one account is stopped after ten tries, and its owner still signs in', async () => {
  const { api } = await startTestApp({ RATE_LIMITS: 'on' })
  const owner = api.another()
  await owner.post('/api/accounts/register', { json: first }).orThrow()
  await owner.post('/api/accounts/logout').orThrow()
  const guess = async (email: string) =>
    (await api.post('/api/accounts/login', { json: { email, password: 'a guess' } })).status
  const statuses = await Promise.all(Array.from({ length: 11 }, () => guess(first.email)))
  expect(statuses.sort()).toEqual([...Array(10).fill(401), 429])
  expect(await guess('second@example.com')).toBe(401)
  expect((await owner.post('/api/accounts/login', { json: first })).status).toBe(200)
})

test('another site cannot act with the cookie', async () => {
  const visitor = await (await startTestApp()).signUp()
  const result = await visitor.post('/api/accounts/logout', { headers: { 'sec-fetch-site': 'cross-site' } })
  expect(result.status).toBe(403)
  expect((await visitor.get('/api/accounts/me')).status).toBe(200)
})
