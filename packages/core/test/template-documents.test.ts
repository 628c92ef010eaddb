import { testEvents, testSocket } from 'firesteel/testing'
import { TOTP } from 'otpauth'
import { expect, onTestFinished, test } from 'vitest'
import { providerSettings, startProvider } from '../../../template/src/features/oauth/test-provider.ts'
import { PASSWORD, startTestApp } from '../../../template/src/test-app.ts'
import { testAuthenticator } from '../../accounts/test/support/authenticator.ts'
import { asyncApiFaults, DocumentChecker, openApiFaults } from './documents.ts'
import './cheap-scrypt.cjs'

const operationsOf = (document) =>
  Object.entries(document.paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({ method: method.toUpperCase(), path, ...operation })),
  )

/** The app, and a way to call it that holds each reply against its OpenAPI document. */
async function watchApp(settings?: Record<string, string>) {
  const app = await startTestApp(settings)
  const document = await app.api.get('/openapi.json').orThrow()
  const checker = new DocumentChecker(document)
  const seen = new Set<string>()
  const callAs = (visitor) => async (expected: number, method: string, path: string, options?: object) => {
    const { status, headers, data } = await visitor.request(method, path, options)
    expect(status, `${method} ${path}`).toBe(expected)
    // A reply to HEAD names a type and has no body.
    const type = method === 'HEAD' ? null : headers.get('content-type')
    expect(checker.replyFaults(method, path, status, type, data)).toEqual([])
    seen.add(`${method} ${path} ${status}`)
    return data
  }
  return { ...app, document, seen, callAs }
}

test('the generated app’s documents pass independent parsers', { timeout: 120_000 }, async () => {
  const { api, document } = await watchApp()
  expect(await openApiFaults(document)).toEqual([])
  expect(await asyncApiFaults(await api.get('/asyncapi.json').orThrow())).toEqual([])
})

const APP_URL = 'https://app.example.com'

async function callTeams({ signUp, callAs, mailTo, services }) {
  const [owner, guest] = [await signUp(), await signUp()]
  await services.db.updateTable('users').set({ emailVerified: true }).execute()
  const call = callAs(owner)
  await call(200, 'GET', '/api/teams/policy')
  const params = {
    teamId: (await call(201, 'POST', '/api/teams', { json: { name: 'A' } })).id,
    userId: guest.user.id,
  }
  await call(200, 'GET', '/api/teams')
  await call(200, 'GET', '/api/teams/{teamId}', { params })
  await call(200, 'PATCH', '/api/teams/{teamId}', { params, json: { name: 'B' } })
  const invite = (email) =>
    call(201, 'POST', '/api/teams/{teamId}/invitations', { params, json: { email, role: 'viewer' } })
  const { id } = await invite('nobody@example.com')
  await call(200, 'GET', '/api/teams/{teamId}/invitations', { params })
  await call(204, 'DELETE', '/api/teams/{teamId}/invitations/{id}', { params: { ...params, id } })
  await mailTo('')
  await invite(guest.user.email)
  const json = { token: (await mailTo(guest.user.email))[0].token }
  await callAs(guest)(200, 'POST', '/api/invitations/check', { json })
  await callAs(guest)(200, 'POST', '/api/invitations/accept', { json })
  await callAs(guest)(400, 'POST', '/api/invitations/check', { json })
  await call(200, 'GET', '/api/teams/{teamId}/members', { params })
  await call(200, 'GET', '/api/teams/{teamId}/members/{userId}', { params })
  await call(200, 'PATCH', '/api/teams/{teamId}/members/{userId}', { params, json: { role: 'editor' } })
  await call(204, 'DELETE', '/api/teams/{teamId}/members/{userId}', { params })
  await call(204, 'DELETE', '/api/teams/{teamId}', { params })
}

async function callWaysIn({ signUp, callAs, mailTo }, provider) {
  const owner = await signUp()
  const call = (status, method, path, options?) =>
    callAs(owner)(status, method, `/api/accounts${path}`, options)
  const linkTo = async (email) => ({ token: (await mailTo(email))[0].token })
  const json = { email: 'moved@example.com', password: PASSWORD }
  await call(200, 'PATCH', '/me', { json: { name: 'Renamed' } })
  for (const path of ['/password', '/mail', '/oauth', '/two-factor', '/policy', '/erasure'])
    await call(200, 'GET', path)
  await call(202, 'POST', '/verify-email/resend')
  await call(200, 'POST', '/links/check', {
    json: { purpose: 'verify', ...(await linkTo(owner.user.email)) },
  })
  await call(204, 'POST', '/verify-email', { json: await linkTo(owner.user.email) })
  await call(202, 'POST', '/change-email', { json: { email: 'mistyped@example.com' } })
  await call(200, 'GET', '/change-email')
  await call(204, 'DELETE', '/change-email')
  await call(202, 'POST', '/change-email', { json })
  await call(204, 'POST', '/change-email/confirm', { json: await linkTo(json.email) })
  await call(202, 'POST', '/password-reset', { json })
  await call(204, 'POST', '/password-reset/confirm', { json: { ...json, ...(await linkTo(json.email)) } })
  await call(200, 'POST', '/login', { json })
  await call(204, 'DELETE', '/sign-ins/{id}', { params: (await call(200, 'GET', '/sign-ins')).items[0] })
  await call(200, 'POST', '/login', { json })
  await call(204, 'POST', '/confirm', { json })
  await call(400, 'POST', '/confirm', { json: { password: 'a wrong one' } })
  await call(200, 'GET', '/security-events')

  const key = testAuthenticator(APP_URL)
  const credential = key.create(await owner.post('/api/accounts/passkeys/options').orThrow())
  const passkey = await call(201, 'POST', '/passkeys', { json: { name: 'A', credential } })
  await call(200, 'GET', '/passkeys')
  await call(200, 'POST', '/passkeys/login', {
    json: { credential: key.get(await owner.post('/api/accounts/passkeys/login/options').orThrow()) },
  })
  await call(200, 'PATCH', '/passkeys/{id}', { params: passkey, json: { name: 'B' } })
  await call(204, 'DELETE', '/passkeys/{id}', { params: passkey })

  const params = { provider: 'oidc' }
  const { url } = await call(200, 'POST', '/oauth/{provider}/start', { params, json: { link: true } })
  await call(200, 'POST', '/oauth/{provider}/finish', {
    params,
    json: { query: await provider.visit(url, json.email) },
  })
  await call(204, 'DELETE', '/oauth/{provider}', { params })

  const { secret } = await call(200, 'POST', '/two-factor/setup')
  await call(200, 'POST', '/two-factor', { json: { code: new TOTP({ secret }).generate() } })
  const { recoveryCodes } = await call(200, 'POST', '/two-factor/recovery-codes')
  await call(401, 'POST', '/login', { json })
  await call(200, 'POST', '/two-factor/login', { json: { code: recoveryCodes[0] } })
  await call(204, 'DELETE', '/two-factor')
}

test('every success that the app declares is a real one, and its errors fit too', {
  timeout: 120_000,
}, async () => {
  const provider = await startProvider(APP_URL)
  onTestFinished(provider.stop)
  const app = await watchApp({ FILE_QUOTA: '1000', APP_URL, ...providerSettings(provider.issuer) })
  const { api, document, seen, callAs } = app
  await callTeams(app)
  await callWaysIn(app, provider)
  const call = callAs(api)
  const account = { email: 'first@example.com', password: PASSWORD }
  await call(200, 'GET', '/health')
  await call(200, 'GET', '/ready')

  await call(200, 'GET', '/api/accounts/session')
  await call(400, 'POST', '/api/accounts/register', { json: {} })
  await call(201, 'POST', '/api/accounts/register', { json: { ...account, name: 'First' } })
  await call(409, 'POST', '/api/accounts/register', { json: { ...account, name: 'First' } })
  await call(204, 'POST', '/api/accounts/logout')
  await call(401, 'POST', '/api/accounts/login', { json: { ...account, password: 'a wrong password' } })
  await call(200, 'POST', '/api/accounts/login', { form: account })
  await call(200, 'GET', '/api/accounts/session')
  await call(200, 'GET', '/api/accounts/me')
  await call(204, 'PUT', '/api/accounts/password', {
    json: { currentPassword: PASSWORD, newPassword: PASSWORD },
  })
  const token = await call(201, 'POST', '/api/accounts/tokens', { json: { name: 'Script' } })
  await call(200, 'GET', '/api/accounts/tokens')
  await call(204, 'DELETE', '/api/accounts/tokens/{id}', { params: token })

  const task = await call(201, 'POST', '/api/tasks', { json: { title: 'One', dueOn: '2030-01-31' } })
  await call(201, 'POST', '/api/tasks', { json: { title: 'Two', tags: ['home'] } })
  await call(415, 'POST', '/api/tasks', { body: 'title' })
  await call(403, 'POST', '/api/tasks', { json: {}, headers: { 'sec-fetch-site': 'cross-site' } })
  await call(200, 'GET', '/api/tasks')
  await call(200, 'GET', '/api/tasks', { query: { limit: 1 } })
  await call(200, 'GET', '/api/tasks/{id}', { params: task })
  await call(200, 'PATCH', '/api/tasks/{id}', { params: task, json: { done: true } })
  await call(412, 'PATCH', '/api/tasks/{id}', { params: task, json: {}, headers: { 'if-match': '"1"' } })
  await call(204, 'DELETE', '/api/tasks/{id}', { params: task })
  await call(404, 'GET', '/api/tasks/{id}', { params: task })

  const upload = (size: number) => ({ multipart: { files: [new File(['a'.repeat(size)], 'a.txt')] } })
  const [file] = (await call(201, 'POST', '/api/files', upload(10))).items
  await call(413, 'POST', '/api/files', upload(2000))
  await call(200, 'GET', '/api/files')
  await call(206, 'GET', '/api/files/{id}/content', { params: file, headers: { range: 'bytes=0-1' } })
  await call(200, 'GET', '/api/files/{id}/uses', { params: file })
  const headers = {
    'tus-resumable': '1.0.0',
    'upload-length': '10',
    'upload-metadata': `filename ${btoa('b')}`,
  }
  await api.fetch('/api/files/uploads', { method: 'POST', headers })
  expect((await call(200, 'GET', '/api/files/uploads')).items).toHaveLength(1)
  await call(204, 'DELETE', '/api/files/{id}', { params: file })

  await call(201, 'POST', '/api/chat/rooms', { json: { name: 'hearth' } })
  await call(200, 'GET', '/api/chat/rooms')
  const member = await testSocket(api, '/api/chat/rooms/:room/socket', { params: { room: 'hearth' } })
  member.send({ type: 'publish', id: '1', data: { text: 'Hello' } })
  await member.next('ack')
  const history = await call(200, 'GET', '/api/chat/rooms/{room}/messages', { params: { room: 'hearth' } })
  expect(history.items).toHaveLength(1)
  await call(204, 'DELETE', '/api/accounts/me', { json: account })

  const declared = operationsOf(document).flatMap(({ method, path, responses }) =>
    Object.keys(responses)
      .filter((status) => /^2\d\d$/.test(status) && !responses[status].content?.['text/event-stream'])
      .map((status) => `${method} ${path} ${status}`),
  )
  expect(
    declared.filter((reply) => !seen.has(reply)),
    'Add a call above for each of these',
  ).toEqual([])
})

test('just the operations that the document guards refuse a stranger', async () => {
  const provider = await startProvider(APP_URL)
  onTestFinished(provider.stop)
  const { api, document, callAs } = await watchApp(providerSettings(provider.issuer))
  const params = { id: 1, room: 'hearth', provider: 'oidc', teamId: 1, userId: 1 }
  const headers = { 'tus-resumable': '1.0.0' }
  for (const { method, path, security } of operationsOf(document)) {
    const isGuarded = security?.every((way) => Object.keys(way).length > 0)
    if (isGuarded) await callAs(api)(401, method, path, { params, headers })
    else
      expect((await api.request(method, path, { params, headers })).status, `${method} ${path}`).not.toBe(401)
  }
})

test('real chat frames and task events fit the AsyncAPI document', async () => {
  const { signUp } = await startTestApp()
  const first = await signUp()
  const checker = new DocumentChecker(await first.get('/asyncapi.json').orThrow())

  const member = await testSocket(first, '/api/chat/rooms/:room/socket', { params: { room: 'hearth' } })
  member.send({ type: 'publish', id: '1', data: { text: 'Hello' } })
  member.send({ type: 'publish', id: '2', data: { text: '' } })
  for (const type of ['ready', 'presence', 'ack', 'event', 'error']) {
    expect(checker.messageFor('/api/chat/rooms/{room}/socket', 'send', await member.next(type))).toBe(type)
  }

  const feed = await testEvents(first, '/api/tasks/events')
  expect(checker.messageFor('/api/tasks/events', 'send', (await feed.next()).data)).toBe('ready')
  await first.post('/api/tasks', { json: { title: 'One' } }).orThrow()
  expect(checker.messageFor('/api/tasks/events', 'send', (await feed.next()).data)).toBe('event')
})
