import { router } from 'firesteel'
import { testSocket } from 'firesteel/testing'
import { expect, test } from 'vitest'
import { describeEngines } from '../../db/test/engines.ts'
import { caller, connectedCaller, recentCaller } from '../src/index.ts'
import { issuesOf, PASSWORD, startOwnApp } from './own-app.ts'

const HOUR = 60 * 60_000
const ago = (time) => new Date(Date.now() - time)
const own = {
  name: 'own',
  routes: () =>
    router()
      .any('/api/thing', { caller }, () => ({}))
      .post('/api/grave', { recentCaller }, () => ({}))
      .get('/page', (_, { cookies }) => {
        cookies.set('theme', 'dark')
        return 'A page'
      })
      .websocket('/api/socket', { connectedCaller }, () => {}),
}

describeEngines('credentials', (engine) => {
  const start = (options = {}) => startOwnApp(engine, { features: [own], ...options })
  async function tokenOf(maker, json) {
    const made = await maker.post('/api/accounts/tokens', { json: { name: 'a', ...json } }).orThrow()
    return Object.assign(maker.another({ headers: { authorization: `Bearer ${made.token}` } }), { made })
  }
  const works = async (visitor) => (await visitor.get('/api/thing')).ok

  test('a read-only token reads and watches, writes by no method or socket, and can end itself', async () => {
    const owner = await (await start()).signUp()
    const reader = await tokenOf(owner, { readOnly: true })
    expect(await works(reader)).toBe(true)
    for (const method of ['post', 'put', 'patch', 'delete'])
      expect((await reader[method]('/api/thing')).error.error_code).toBe('READ_ONLY_TOKEN')
    expect((await reader.post('/api/accounts/tokens', { json: { name: 'b' } })).status).toBe(403)
    expect((await reader.patch('/api/accounts/me', { json: { name: 'b' } })).status).toBe(403)
    await expect(testSocket(reader, '/api/socket')).rejects.toMatchObject({ status: 403 })
    await reader.post('/api/accounts/logout').orThrow()
    expect(await works(reader)).toBe(false)
  })

  test('a token expires, and so do those that it makes', async () => {
    const { db, signUp } = await start()
    const owner = await signUp()
    for (const expiresAt of [ago(1000).toISOString(), 'tomorrow'])
      expect(issuesOf(await owner.post('/api/accounts/tokens', { json: { name: 'a', expiresAt } }))).toEqual([
        'expiresAt',
      ])
    const expiresAt = ago(-HOUR).toISOString()
    const script = await tokenOf(owner, { expiresAt })
    for (const json of [{}, { expiresAt: ago(-9 * HOUR).toISOString() }])
      expect((await tokenOf(script, json)).made.expiresAt).toBe(expiresAt)
    await db
      .updateTable('credentials')
      .set({ expiresAt: ago(1) })
      .where('kind', '=', 'token')
      .execute()
    expect([await works(script), (await owner.get('/api/accounts/tokens')).data.items]).toEqual([false, []])
  })

  test('last use is shown for tokens and devices', async () => {
    const { db, signUp } = await start()
    const owner = await signUp()
    const script = await tokenOf(owner)
    const usedAt = async (what) => (await owner.get(`/api/accounts/${what}`)).data.items[0].usedAt
    expect(await usedAt('tokens')).toBeNull()
    await db
      .updateTable('accounts_uses')
      .set({ usedAt: ago(HOUR) })
      .execute()
    await works(script)
    for (const what of ['tokens', 'sign-ins'])
      await expect.poll(async () => Date.now() - Date.parse(await usedAt(what))).toBeLessThan(60_000)
  })

  test.each([
    [undefined, 3.9, [true, true]],
    [undefined, 4, [false, true]],
    [undefined, 7 * 24, [false, false]],
    [{ ordinary: HOUR, remembered: 3 * HOUR }, 2, [false, true]],
    [false, 7 * 24, [true, true]],
  ])(
    'with idleTimeout %j, after %d hours an ordinary and a remembered sign-in work: %j',
    async (idleTimeout, hours, expected) => {
      const { db, signUp, signIn, runJobs } = await start({ idleTimeout })
      const owner = await signUp()
      const [remembered, script] = [await signIn(owner.user, { remember: true }), await tokenOf(owner)]
      await db
        .updateTable('accounts_uses')
        .set({ usedAt: ago(hours * HOUR) })
        .execute()
      expect([await works(owner), await works(remembered), await works(script)]).toEqual([...expected, true])
      await runJobs()
      expect(
        await db.selectFrom('credentials').select('id').where('kind', '=', 'sign-in').execute(),
      ).toHaveLength(expected.filter(Boolean).length)
    },
  )

  test('the password makes an old sign-in recent again, and never a token', async () => {
    const { db, signUp, signIn } = await start()
    const owner = await signUp()
    const [other, script] = [await signIn(owner.user), await tokenOf(owner)]
    await db
      .updateTable('credentials')
      .set({ createdAt: ago(HOUR) })
      .execute()
    const confirm = (by, password) => by.post('/api/accounts/confirm', { json: { password } })
    const statuses = () =>
      Promise.all([owner, other, script].map(async (each) => (await each.post('/api/grave')).status))
    expect([issuesOf(await confirm(owner, 'a guess')), (await confirm(script, PASSWORD)).status]).toEqual([
      ['password'],
      403,
    ])
    expect(await statuses()).toEqual([403, 403, 403])
    await confirm(owner, PASSWORD).orThrow()
    expect(await statuses()).toEqual([200, 403, 403])
  })

  test('a common password is refused wherever one is set, and one that is stored still signs in', async () => {
    const lax = await start({ refuseCommonPasswords: false })
    const { user } = await lax.signUp({ password: 'password1' })
    const { api, register, signIn, mailTo } = await start({
      settings: { DATABASE_URL: lax.services.config.DATABASE_URL },
    })
    for (const password of [
      'Password1',
      'ｉｌｏｖｅｙｏｕ',
      'zzzzzzzzzzzzz',
      '3456789012',
      'bookings',
      'new@example.com',
    ])
      expect(issuesOf(await register({ email: 'new@example.com', password }))).toEqual(['password'])
    const owner = await signIn(user, { password: 'password1' })
    expect(
      issuesOf(
        await owner.put('/api/accounts/password', {
          json: { currentPassword: 'password1', newPassword: 'qwertyuiop' },
        }),
      ),
    ).toEqual(['newPassword'])
    await api.post('/api/accounts/password-reset', { json: user })
    const { token } = (await mailTo(user.email)).find(({ subject }) => subject === 'reset')
    const reset = (password) =>
      api.post('/api/accounts/password-reset/confirm', { json: { token, password } })
    expect([issuesOf(await reset('12345678')), (await reset(PASSWORD)).status]).toEqual([['password'], 204])
  })

  test('private replies are not stored, a secret in an address is not passed on, and https makes every cookie secure', async () => {
    for (const [APP_URL, secureCookies, isSecure] of [
      ['https://example.com', true, true],
      ['https://example.com', false, false],
      ['http://example.com', true, false],
    ]) {
      const { api, register } = await start({ settings: { APP_URL }, secureCookies })
      const replies = [await register({}, api), await api.get('/page')]
      expect(
        replies.flatMap(({ headers }) => headers.getAll('set-cookie')).map((line) => line.includes('Secure')),
      ).toEqual(Array(3).fill(isSecure))
      const header = async (path, name) => (await api.get(path)).headers.get(name)
      expect([await header('/api/thing', 'cache-control'), await header('/page', 'cache-control')]).toEqual([
        'no-store',
        undefined,
      ])
      expect([
        await header('/page?a=1&token=x', 'referrer-policy'),
        await header('/page?q=token', 'referrer-policy'),
      ]).toEqual(['no-referrer', undefined])
    }
  })
})
