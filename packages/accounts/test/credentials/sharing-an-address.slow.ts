import { expect, test } from 'vitest'
import { describeEngines } from '../../../db/test/engines.ts'
import '../../../core/test/cheap-scrypt.cjs'
import { PASSWORD, startTestApp } from '../../../../template/src/test-app.ts'

const signIn = (visitor, email, password = PASSWORD) =>
  visitor.post('/api/accounts/login', { json: { email, password } })
const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } })

/** How often each status came. */
async function tally(times, call) {
  const counts = {}
  for (let time = 0; time < times; time++) {
    const { status } = await call(time)
    counts[status] = (counts[status] ?? 0) + 1
  }
  return counts
}

describeEngines('at one network address', (engine) => {
  const start = async () => startTestApp({ RATE_LIMITS: 'on', DATABASE_URL: await engine.create() })

  test('50 colleagues register, sign in on a second device and work', async () => {
    const { api, signUp } = await start()
    const colleagues = await Promise.all(Array.from({ length: 50 }, signUp))
    expect(await tally(50, (at) => signIn(api.another(), colleagues[at].user.email))).toEqual({ 200: 50 })
    expect(await tally(1500, (at) => colleagues[at % 50].get('/api/accounts/me'))).toEqual({ 200: 1500 })
  })

  test("an account's tokens share its calls, and a script that uses them up can be revoked", async () => {
    const { api, signUp } = await start()
    const [owner, colleague] = [await signUp(), await signUp()]
    const make = () => owner.post('/api/accounts/tokens', { json: { name: 'script' } }).orThrow()
    const tokens = [await make(), await make()]
    expect(await tally(1210, (at) => api.get('/api/accounts/me', bearer(tokens[at % 2].token)))).toEqual({
      200: 1200,
      429: 10,
    })
    expect((await owner.get('/api/tasks')).status).toBe(429)
    expect((await colleague.get('/api/tasks')).status).toBe(200)
    expect((await owner.delete('/api/accounts/tokens/:id', { params: { id: tokens[0].id } })).status).toBe(
      204,
    )
  })

  test('made-up tokens and cookies count by address, on any path', async () => {
    const { api, signUp } = await start()
    const colleague = await signUp()
    const madeUp = (at) =>
      at % 2 ? bearer(`made-up-${at}`) : { headers: { cookie: `session=made-up-${at}` } }
    const paths = ['/api/tasks', '/api/accounts/tokens', '/api/nothing']
    expect((await tally(1209, (at) => api.fetch(paths[at % 3], madeUp(at))))[429]).toBe(10)
    expect((await colleague.get('/api/tasks')).status).toBe(200)
  })

  test("a stranger who uses up the email's tries and the address's does not stop a known browser", async () => {
    const { api, signUp } = await start()
    const [owner, stranger] = [await signUp(), await signUp()]
    const { email } = owner.user
    // A browser that several people share is known to each of them.
    await signIn(owner, stranger.user.email).orThrow()
    await owner.post('/api/accounts/logout').orThrow()
    expect(await tally(110, () => signIn(stranger, email, 'a guess'))).toEqual({ 401: 10, 429: 100 })
    expect((await signIn(api.another(), 'another@example.com')).status).toBe(429)
    expect((await signIn(owner, email)).status).toBe(200)
    expect(await tally(12, () => signIn(owner, email, 'a guess'))).toEqual({ 401: 9, 429: 3 })
  })

  test('a browser cookie that is made up, altered or older than the password earns nothing', async () => {
    const { api, signUp } = await start()
    const owner = await signUp()
    const { email } = owner.user
    const cookieOf = () => owner.cookies.headerFor('/api/accounts').match(/browser=([^;]+)/)[1]
    const old = cookieOf()
    await owner
      .put('/api/accounts/password', { json: { currentPassword: PASSWORD, newPassword: 'a newer password' } })
      .orThrow()
    await tally(10, () => signIn(api.another(), email, 'a guess'))
    const withCookie = (value) =>
      signIn(api.another({ headers: { cookie: `browser=${value}` } }), email, 'a newer password')
    const others = [old, '', '.', 'x'.repeat(5000), `${'x'.repeat(43)}${cookieOf().slice(43)}`]
    expect(await tally(5, (at) => withCookie(others[at]))).toEqual({ 429: 5 })
    expect((await withCookie(cookieOf())).status).toBe(200)
  })

  test('guesses with a stolen token are limited, and the owner can still change the password', async () => {
    const { api, signUp } = await start()
    const owner = await signUp()
    const { token } = await owner.post('/api/accounts/tokens', { json: { name: 'stolen' } }).orThrow()
    const change = (visitor, currentPassword) =>
      visitor.put('/api/accounts/password', {
        json: { currentPassword, newPassword: 'a newer password', revokeTokens: true },
      })
    const thief = api.another(bearer(token))
    expect(await tally(110, () => change(thief, 'a guess'))).toEqual({ 400: 20, 429: 90 })
    expect((await change(owner, PASSWORD)).status).toBe(204)
    expect((await thief.get('/api/accounts/me')).status).toBe(401)
  })
})
