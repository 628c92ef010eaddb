import { expect, onTestFinished, test } from 'vitest'
import { useBuiltApp } from '../../../../e2e/stores/support/built-app.ts'
import { emptyPostgres, until } from '../../../../e2e/stores/support/servers.ts'
import { startSmtp } from '../../../core/test/smtp-server.ts'

const built = useBuiltApp()
const account = { email: 'first@example.com', name: '<b>First</b>', password: 'a long password' }

const post = ({ url }, path, json, headers = {}) =>
  fetch(`${url}/api/accounts/${path}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(json),
  })

test.each(['sqlite', 'postgres'])(
  'on %s, a reset outlasts a mail server that is down and a kill',
  async (engine) => {
    const smtp = await startSmtp()
    await smtp.stop()
    const app = await built.start({
      SMTP_URL: smtp.url,
      APP_URL: 'https://app.example.com',
      TRUST_PROXY: '1',
      ...(engine === 'postgres' && { DATABASE_URL: await emptyPostgres() }),
    })
    expect((await post(app, 'register', account)).status).toBe(201)
    const forged = { 'x-forwarded-host': 'elsewhere.example.org' }
    expect((await post(app, 'password-reset', { email: account.email }, forged)).status).toBe(202)
    await until(() =>
      expect(app.output.match(/"level":\S+ ?.*?did not take a mail/g)?.length).toBeGreaterThan(1),
    )
    await app.kill()
    await smtp.start()
    onTestFinished(smtp.stop)
    await app.start()

    await until(() => expect(smtp.received).toHaveLength(2))
    const mail = smtp.received.find(({ subject }) => subject === 'Reset your password')
    expect(mail.from.address).toBe('no-reply@app.example.com')
    const [, path, token] = /^https:\/\/app\.example\.com(\S+token=(\S+))$/m.exec(mail.text)
    expect(mail.html).toContain(token)
    // A scanner's visit.
    expect((await fetch(app.url + path, { headers: { accept: 'text/html' } })).status).toBe(200)
    expect((await post(app, 'password-reset/confirm', { token, password: 'a newer password' })).status).toBe(
      204,
    )
    expect(app.output).not.toContain(token)
  },
)

test('with no mail server, production starts, warns once, and has no mailbox or link', async () => {
  const app = await built.start()
  expect((await post(app, 'register', account)).status).toBe(201)
  expect((await post(app, 'password-reset', { email: account.email })).status).toBe(202)
  expect((await fetch(`${app.url}/mailbox.json`)).status).toBe(404)
  expect(app.output.match(/"msg":"Mail is not set up/g)).toHaveLength(1)
  expect(app.output).not.toContain('token=')
})

test('a mail server or a provider with no APP_URL stops the launch', async () => {
  await expect(built.start({ SMTP_URL: 'smtp://127.0.0.1:1' })).rejects.toThrow('needs APP_URL')
  await expect(built.start({ GITHUB_CLIENT_ID: 'a', GITHUB_CLIENT_SECRET: 'b' })).rejects.toThrow(
    'needs APP_URL',
  )
})
