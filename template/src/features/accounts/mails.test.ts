import { expect, test } from 'vitest'
import { PASSWORD, startTestApp } from '../../test-app.ts'

const settings = { APP_NAME: 'Example App', APP_URL: 'https://app.example.com' }

test('registering signs in, and mails a link that verifies the address', async () => {
  const { api, signUp, mailTo } = await startTestApp(settings)
  const owner = await signUp()
  expect((await owner.get('/api/accounts/me')).data).toMatchObject({ emailVerified: false })

  const [{ subject = '', text = '', token = '' } = {}] = await mailTo(owner.user.email)
  expect(subject).toBe('Verify your email address')
  expect(text).toContain('An account was made at Example App')
  expect(text).toContain(`https://app.example.com/verify-email?token=${token}`)
  await api.post('/api/accounts/verify-email', { json: { token } }).orThrow()
  expect((await owner.get('/api/accounts/me')).data).toMatchObject({ emailVerified: true })
})

test('the mail for a reset says what using it ends', async () => {
  const { api, signUp, mailTo } = await startTestApp(settings)
  const { email } = (await signUp()).user
  await api.post('/api/accounts/password-reset', { json: { email } }).orThrow()
  const mail = (await mailTo(email)).find(({ subject }) => subject === 'Reset your password')
  expect(mail?.text).toContain('A new password was asked for at Example App')
  expect(mail?.text).toContain('ends every sign-in and API token')
})

test('a notice names the app, and says what to do if it comes as a surprise', async () => {
  const { signUp, mailTo } = await startTestApp(settings)
  const owner = await signUp()
  await owner
    .put('/api/accounts/password', { json: { currentPassword: PASSWORD, newPassword: 'a newer password' } })
    .orThrow()
  const mail = (await mailTo(owner.user.email)).find(({ subject }) => subject.includes('password'))
  expect(mail?.text).toContain('your account at Example App')
  expect(mail?.text).toContain('If that was not you, reset your password')
})
