import { expect, test } from 'vitest'
import { describeEngines } from '../../db/test/engines.ts'
import { addUser } from '../src/index.ts'
import { issuesOf, PASSWORD, startOwnApp, withTeams } from './own-app.ts'

describeEngines('registration', (engine) => {
  async function inviting(registration) {
    const app = await startOwnApp(engine, { registration, features: [withTeams()] })
    const first = await addUser(app.db, {
      email: ' First@Example.org',
      name: 'First',
      password: PASSWORD,
      emailVerified: true,
    })
    const owner = await app.signIn(first)
    const { id } = await owner.post('/api/teams', { json: { name: 'Hall' } }).orThrow()
    async function invite(email) {
      await owner.post(`/api/teams/${id}/invitations`, { json: { email, role: 'editor' } }).orThrow()
      return (await app.mailTo(email))[0].token
    }
    return { ...app, invite }
  }

  test('that is closed takes nobody, and does not tell who has an account', async () => {
    const { register, invite } = await inviting('closed')
    const invitation = await invite('new@example.com')
    for (const json of [{}, { email: 'first@example.org' }, { email: 'new@example.com', invitation }])
      expect((await register(json)).error.error_code).toBe('REGISTRATION_CLOSED')
  })

  test('by invitation needs the token that was mailed to that very address', async () => {
    const { api, register, signUp, invite } = await inviting({ invited: true })
    const [email, invitation] = ['new@example.com', await invite('new@example.com')]
    expect((await api.post('/api/invitations/check', { json: { token: invitation } })).data).toEqual({
      team: 'Hall',
      inviter: 'First',
      role: 'editor',
      email,
    })
    for (const json of [
      { email },
      { email, invitation: '' },
      { email, invitation: 'a guess' },
      { invitation },
    ])
      expect((await register(json)).status).toBe(403)
    const joiner = await signUp({ email, invitation })
    expect(joiner.user.emailVerified).toBe(true)
    await joiner.post('/api/invitations/accept', { json: { token: invitation } }).orThrow()
    expect((await api.post('/api/invitations/check', { json: { token: invitation } })).error.error_code).toBe(
      'BAD_LINK',
    )
  })

  test('by invitation makes one account, however that moves', async () => {
    const { register, signUp, invite, mailTo } = await inviting({ invited: true })
    const json = { email: 'new@example.com', invitation: await invite('new@example.com') }
    const mover = await signUp(json)
    await mover.post('/api/accounts/change-email', { json: { email: 'own@example.com' } }).orThrow()
    await mover
      .post('/api/accounts/change-email/confirm', { json: (await mailTo('own@example.com'))[0] })
      .orThrow()
    expect((await register(json)).status).toBe(403)
  })

  test('by domain opens nothing until the address is proved, which a move cannot do', async () => {
    const { register, signUp, mailTo } = await inviting({ domains: ['Bücher.example'] })
    for (const email of ['a@example.com', 'a@not.bücher.example', 'a@bücher.example.com'])
      expect(issuesOf(await register({ email }))).toEqual(['email'])
    const claimant = await signUp({ email: 'a@bücher.example' })
    const { token } = await claimant.post('/api/accounts/tokens', { json: { name: 'a' } }).orThrow()
    for (const each of [claimant, claimant.another({ headers: { authorization: `Bearer ${token}` } })])
      expect((await each.get('/api/teams')).error.error_code).toBe('EMAIL_NOT_VERIFIED')
    expect(
      issuesOf(await claimant.post('/api/accounts/change-email', { json: { email: 'own@example.com' } })),
    ).toEqual(['email'])

    await claimant
      .post('/api/accounts/verify-email', { json: { token: (await mailTo(claimant.user.email))[0].token } })
      .orThrow()
    expect((await claimant.get('/api/teams')).status).toBe(200)
  })

  test.each([
    [{ invited: true }, /no feature invites anyone/],
    [{}, /lets nobody in/],
    [{ domains: ['*.example.com'] }, /a domain that is none/],
    ['invited', /Give 'open', 'closed'/],
  ])('%j stops the launch', async (registration, message) => {
    await expect(startOwnApp(engine, { registration })).rejects.toThrow(message)
  })
})
