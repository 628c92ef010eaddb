import { expect, test } from 'vitest'
import { describeEngines } from '../../db/test/engines.ts'
import { PASSWORD, startOwnApp } from './own-app.ts'

const eventsOf = async (visitor) => (await visitor.get('/api/accounts/security-events')).data.items

describeEngines('an owner', (engine) => {
  test("sees the account's own events, which guesses cannot push out", async () => {
    const { api, signUp } = await startOwnApp(engine)
    const [owner, other] = [await signUp(), await signUp()]
    await owner
      .post('/api/accounts/tokens', { json: { name: 'deploy' }, headers: { 'user-agent': 'Firefox Linux' } })
      .orThrow()
    for (let count = 0; count < 24; count++)
      await api.post('/api/accounts/login', { json: { ...owner.user, password: 'a guess' } })
    for (let count = 0; count < 3; count++)
      await owner.post('/api/accounts/confirm', { json: { password: 'a guess' } })
    await expect
      .poll(async () => (await eventsOf(owner)).map(({ kind }) => kind))
      .toEqual([...Array(25).fill('wrong-password'), 'token', 'sign-in'])
    expect((await eventsOf(owner)).at(-2)).toMatchObject({
      text: 'The API token “deploy” was made',
      device: 'Firefox on Linux',
      address: '127.0.0.1',
    })
    expect(await eventsOf(other)).toHaveLength(1)
    expect((await api.get('/api/accounts/security-events')).status).toBe(401)
  })

  test.each([
    [true, [0, 1, 1, 2, 3]],
    [false, [0, 0, 0, 0, 0]],
  ])('with mailNewDevices %s is mailed once for each new browser', async (mailNewDevices, expected) => {
    const { api, signUp, signIn, mailTo } = await startOwnApp(engine, { mailNewDevices })
    const [owner, stranger, laptop] = [await signUp(), await signUp(), api.another()]
    const counts = []
    async function enter(browser) {
      await signIn(owner.user, {}, browser)
      counts.push((await mailTo(owner.user.email)).filter(({ kind }) => kind === 'sign-in').length)
    }
    // A browser that is known to another account is new to this one.
    for (const browser of [owner, laptop, laptop, stranger]) await enter(browser)
    await laptop
      .put('/api/accounts/password', { json: { currentPassword: PASSWORD, newPassword: PASSWORD } })
      .orThrow()
    await signIn(owner.user, {}, laptop)
    await enter(stranger)
    expect(counts).toEqual(expected)
  })

  test('learns at once whether a link still works, and can cancel a move', async () => {
    const { api, signUp, mailTo } = await startOwnApp(engine, {
      features: [{ name: 'way', waysIn: [{ forget: async () => {} }] }],
    })
    const owner = await signUp()
    const check = (purpose, token) => api.post('/api/accounts/links/check', { json: { purpose, token } })
    await api.post('/api/accounts/password-reset', { json: owner.user })
    const reset = (await mailTo(owner.user.email)).find(({ subject }) => subject === 'reset')
    expect(reset).toMatchObject({ app: 'Bookings', removesOtherWays: true })
    expect((await check('reset', reset.token)).data).toEqual({
      email: owner.user.email,
      removesOtherWays: true,
    })
    expect((await check('verify', reset.token)).status).toBe(400)

    const pending = async () => (await owner.get('/api/accounts/change-email')).data.pending
    await owner.post('/api/accounts/change-email', { json: { email: 'new@example.com' } }).orThrow()
    expect(await pending()).toBe('new@example.com')
    const [{ token }] = await mailTo('new@example.com')
    expect([await pending(), (await check('change', token)).status]).toEqual(['new@example.com', 200])
    await owner.delete('/api/accounts/change-email').orThrow()
    expect([await pending(), (await check('change', token)).error.error_code]).toEqual([null, 'BAD_LINK'])
  })
})
