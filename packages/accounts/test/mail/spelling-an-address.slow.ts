import { expect, test } from 'vitest'
import { describeEngines } from '../../../db/test/engines.ts'
import '../../../core/test/cheap-scrypt.cjs'
import { PASSWORD, startTestApp } from '../../../../template/src/test-app.ts'

const [STORED, TYPED] = ['é@xn--bcher-kva.example', 'é@bücher.example']
const spellings = [STORED, TYPED, TYPED.normalize('NFD'), 'É@BÜCHER.example', 'é@ｂücher。example']

const register = (api, email, name = 'First') =>
  api.another().post('/api/accounts/register', { json: { email, name, password: PASSWORD } })
const signIn = (api, email, password = PASSWORD) =>
  api.another().post('/api/accounts/login', { json: { email, password } })

describeEngines('spellings', (engine) => {
  async function start(settings = {}) {
    const app = await startTestApp({ ...settings, DATABASE_URL: await engine.create() })
    /** An account whose row has this very spelling, as the releases stored it. */
    async function having(email) {
      const visitor = await app.signUp()
      await app.services.db.updateTable('users').set({ email }).where('id', '=', visitor.user.id).execute()
      return visitor
    }
    const resetsTo = async (email) =>
      (await app.mailTo(email)).filter(({ subject }) => subject === 'Reset your password')
    return { ...app, having, resetsTo }
  }

  test('of all spellings registered at once, one makes an account', async () => {
    const { api } = await start()
    const results = await Promise.all(spellings.map((email) => register(api, email)))
    expect(results.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409])
    expect(results.find(({ ok }) => ok).data.email).toBe(STORED)
  })

  test.for([STORED, TYPED])('an account stored as %s answers to every spelling', async (stored) => {
    const { api, having, signUp, resetsTo } = await start()
    const [owner, other] = [await having(stored), await signUp()]
    for (const email of spellings) {
      expect((await signIn(api, email)).data).toMatchObject({ id: owner.user.id, email: stored })
      expect((await register(api, email)).status).toBe(409)
      expect((await other.post('/api/accounts/change-email', { json: { email } })).status).toBe(409)
      await api.post('/api/accounts/password-reset', { json: { email } }).orThrow()
    }
    expect(await resetsTo(stored)).toHaveLength(spellings.length)
  })

  test('where two spellings have an account each, each keeps its own', async () => {
    const { api, having } = await start()
    const ids = [(await having(STORED)).user.id, (await having(TYPED)).user.id]
    expect([(await signIn(api, STORED)).data.id, (await signIn(api, TYPED)).data.id]).toEqual(ids)
  })

  test('an account moves to the stored spelling', async () => {
    const { signUp, mailTo } = await start()
    const owner = await signUp()
    await owner.post('/api/accounts/change-email', { json: { email: TYPED } }).orThrow()
    const [{ token }] = await mailTo(STORED)
    await owner.post('/api/accounts/change-email/confirm', { json: { token } }).orThrow()
    expect((await owner.get('/api/accounts/me')).data.email).toBe(STORED)
  })

  test('an invitation is for every spelling', async () => {
    const { signUp, having, mailTo, services } = await start()
    const [owner, guest] = [await signUp(), await having(TYPED)]
    await services.db
      .updateTable('users')
      .set({ emailVerified: true })
      .where('id', '=', owner.user.id)
      .execute()
    const params = { teamId: (await owner.post('/api/teams', { json: { name: 'A team' } }).orThrow()).id }
    const invite = (email) =>
      owner.post('/api/teams/:teamId/invitations', { params, json: { email, role: 'viewer' } })
    for (const email of spellings) await invite(email).orThrow()
    expect((await owner.get('/api/teams/:teamId/invitations', { params })).data.items).toHaveLength(1)
    const [{ token }] = await mailTo(STORED)
    expect((await guest.post('/api/invitations/accept', { json: { token } })).status).toBe(200)
    expect((await invite(STORED)).status).toBe(409)
  })

  test('all spellings share the limits on guesses and resets', async () => {
    const { api, having } = await start({ RATE_LIMITS: 'on' })
    await having(STORED)
    for (const email of [...spellings, ...spellings])
      expect((await signIn(api, email, 'a guess')).status).toBe(401)
    expect((await signIn(api, 'é@bücher.ｅxample', 'a guess')).status).toBe(429)
    const reset = (email) => api.post('/api/accounts/password-reset', { json: { email } })
    for (const email of spellings) await reset(email).orThrow()
    expect((await reset('é@bücher.ｅxample')).status).toBe(429)
  })

  test('an account whose address is no longer allowed still signs in, and can ask for a reset', async () => {
    const { api, having, resetsTo } = await start()
    const email = 'a..b@example.com'
    await having(email)
    expect((await signIn(api, email)).status).toBe(200)
    await api.post('/api/accounts/password-reset', { json: { email } }).orThrow()
    expect(await resetsTo(email)).toHaveLength(1)
  })
})

test('a malformed address is refused, and an unusual one is not', async () => {
  const { api } = await startTestApp()
  const domains = [
    'example..com',
    '.example.com',
    'example.com.',
    '-a.com',
    'a-.com',
    'a/b.com',
    'ü/b.com',
    'a!.com',
    'ü%41.com',
    `${'a'.repeat(64)}.com`,
    Array(12).fill('ü'.repeat(18)).join('.'),
  ]
  const names = ['.x', 'x.', 'x..y', 'x\u037e', '\u0958'.repeat(40)]
  for (const email of [
    ...domains.map((domain) => `x@${domain}`),
    ...names.map((name) => `${name}@example.com`),
  ]) {
    expect((await register(api, email)).error?.metadata.issues, email).toMatchObject([{ path: 'email' }])
  }
  for (const email of [
    "o'a+b@example.com",
    'x@localhost',
    'x@a--b.example',
    '用户@例子.example',
    'x@faß.example',
  ]) {
    expect((await register(api, email)).status, email).toBe(201)
  }
})

test('a label that only decodes to a domain does not reach its accounts', async () => {
  const { api } = await startTestApp()
  await register(api, 'x@example.com').orThrow()
  for (const email of ['x@xn--example-.com', 'x@example.xn--com-'])
    expect((await signIn(api, email)).status).toBe(401)
})

test('a name must show something', async () => {
  const { api } = await startTestApp()
  for (const name of [
    '\u200b',
    '\u200d \u2060',
    '\u3164',
    '\u2800',
    '\u0301',
    '\u00ad',
    '\ufe0f',
    '\u0007',
  ]) {
    expect((await register(api, 'x@example.com', name)).error?.metadata.issues).toMatchObject([
      { path: 'name' },
    ])
  }
  for (const [at, name] of ['李', '🧑‍🚀', '-', 'می\u200cرود'].entries()) {
    expect((await register(api, `x${at}@example.com`, name)).data?.name).toBe(name)
  }
})
