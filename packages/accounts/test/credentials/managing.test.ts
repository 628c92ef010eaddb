import { beforeEach, expect, test } from 'vitest'
import { PASSWORD, startTestApp } from '../../../../template/src/test-app.ts'
import { cheapenScrypt } from '../../../core/test/cheapen-scrypt.ts'

beforeEach(cheapenScrypt)

test('a token works until its owner revokes it', async () => {
  const { api, signUp } = await startTestApp()
  const [owner, other] = [await signUp(), await signUp()]
  const { token, ...listed } = await owner
    .post('/api/accounts/tokens', { json: { name: 'script' } })
    .orThrow()
  const script = api.another({ headers: { authorization: `Bearer ${token}` } })
  expect((await owner.get('/api/accounts/tokens')).data).toEqual({ items: [listed] })
  expect((await script.get('/api/accounts/me')).data).toEqual(owner.user)

  const params = { id: listed.id }
  expect((await other.delete('/api/accounts/tokens/:id', { params })).status).toBe(404)
  expect((await owner.delete('/api/accounts/tokens/:id', { params })).status).toBe(204)
  expect((await script.get('/api/accounts/me')).status).toBe(401)
})

test('a token that a token made ends with it', async () => {
  const { api, signUp } = await startTestApp()
  const owner = await signUp()
  const using = ({ token }: { token: string }) =>
    api.another({ headers: { authorization: `Bearer ${token}` } })
  const first = await owner.post('/api/accounts/tokens', { json: { name: 'first' } }).orThrow()
  const second = await using(first)
    .post('/api/accounts/tokens', { json: { name: 'second' } })
    .orThrow()

  await owner.delete('/api/accounts/tokens/:id', { params: { id: first.id } }).orThrow()
  expect((await using(second).get('/api/accounts/me')).status).toBe(401)
})

test('changing the password ends every other sign-in', async () => {
  const { api, signUp } = await startTestApp()
  const here = await signUp()
  const login = (password: string) =>
    api.post('/api/accounts/login', { json: { email: here.user.email, password } })
  const change = (currentPassword: string) =>
    here.put('/api/accounts/password', { json: { currentPassword, newPassword: 'a newer password' } })
  await login(PASSWORD).orThrow()

  expect((await change('a wrong one')).error?.message).toBe('currentPassword: is not your password')
  expect((await change(PASSWORD)).status).toBe(204)
  expect((await here.get('/api/accounts/me')).status).toBe(200)
  expect((await api.get('/api/accounts/me')).status).toBe(401)
  expect((await login(PASSWORD)).status).toBe(401)
  expect((await login('a newer password')).status).toBe(200)
})

test('deleting the account needs the password, and touches no other account', async () => {
  const { services, signUp } = await startTestApp()
  const [leaving, staying] = [await signUp(), await signUp()]
  expect((await leaving.delete('/api/accounts/me', { json: { password: 'a wrong one' } })).status).toBe(400)
  expect((await leaving.delete('/api/accounts/me', { json: { password: PASSWORD } })).status).toBe(204)
  await expect
    .poll(() => services.db.selectFrom('users').select('id').execute())
    .toEqual([{ id: staying.user.id }])
  expect(await services.db.selectFrom('credentials').select('userId').execute()).toEqual([
    { userId: staying.user.id },
  ])
})
