import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { copyFileSync } from 'node:fs'
import { request } from 'node:https'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { WebSocket } from 'ws'
import { hasProgram, skipping } from '../packages/core/test/programs.ts'
import { type App, quickly, scaffoldApp } from './support/apps.ts'
import { checkout, scratch } from './support/folders.ts'
import { freePort } from './support/processes.ts'
import { proxies, startProxy } from './support/proxies.ts'

const hasNginx = hasProgram(proxies.nginx, 'the nginx tests')
const hasCaddy = hasProgram(proxies.caddy, 'the Caddy tests')
const probe = createServer().listen(443, '127.0.0.1')
const has443 = await once(probe, 'listening').then(
  () => once(probe.close(), 'close'),
  ({ code }) => skipping('the tests on port 443', `It must be free, and may need root (${code}).`),
)
const ports = has443 ? ['port 443', 'another port'] : ['another port']
const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex')

let built: Promise<App> | undefined

/** The default app, and a route that tells what it believes of a request. */
async function build(): Promise<App> {
  const app = await scaffoldApp()
  app.edit('src/app.ts', (text) =>
    text.replace(
      '.merge(mount(',
      ".get('/api/seen', (_, { clientAddress, url }) => [clientAddress, url.origin]).merge(mount(",
    ),
  )
  await app.firesteel('build')
  return app
}

async function deploy(name, port, settings = {}, cap = 0) {
  built ??= build()
  const app = await built
  const server = await app.serve('start', { TRUST_PROXY: '1', DATA_DIR: scratch(), ...settings })
  return {
    app,
    server,
    ...(await startProxy(name, port === 'port 443' ? 443 : await freePort(), server.url, cap)),
  }
}

test.for(
  [...(hasNginx ? ['nginx'] : []), ...(hasCaddy ? ['caddy'] : [])].flatMap((name) =>
    ports.map((port) => [name, port]),
  ),
)(
  'behind %s on %s, the app knows its visitors, and sockets, events and uploads get through',
  async ([name, port]) => {
    const { server, url, ca } = await deploy(name, port, { FILE_QUOTA: '40000000' })
    let cookie = ''
    async function open(path, { body, headers, ...options } = {}) {
      const method = body ? 'POST' : 'GET'
      const sent = request(url + path, {
        ca,
        method,
        headers: { cookie, origin: url, ...headers },
        agent: false,
        ...options,
      })
      // After an early answer, the rest of a body may meet a closed connection.
      sent.on('error', () => {})
      return (await once(sent.end(body), 'response'))[0]
    }
    const json = async (...args) => JSON.parse(await buffer(await open(...args)))
    const post = (value) => ({ body: JSON.stringify(value), headers: { 'content-type': 'application/json' } })

    const claims = {
      'x-forwarded-for': '192.0.2.66',
      'x-real-ip': '192.0.2.66',
      'x-forwarded-proto': 'http',
      'x-forwarded-ssl': 'off',
      'x-forwarded-host': 'other.test',
      'x-forwarded-port': '666',
      forwarded: 'for=192.0.2.66;host=other.test',
    }
    expect(await json('/api/seen', { headers: claims, localAddress: '127.0.0.2' })).toEqual([
      '127.0.0.2',
      url,
    ])

    const account = { email: 'first@example.com', name: 'First', password: 'a long enough password' }
    const cookies = (await open('/api/accounts/register', post(account))).resume().headers['set-cookie']
    expect(cookies[0]).toContain('Secure')
    cookie = cookies.map((line) => line.split(';')[0]).join('; ')

    const events = await open('/api/tasks/events')
    let heard = ''
    events.on('data', (chunk) => {
      heard += chunk
    })
    await json('/api/tasks', post({ title: 'Through' }))
    await expect.poll(() => heard).toMatch(/^id: ?1$/m)
    events.destroy()

    const chat = (origin) =>
      new WebSocket(`${url}/api/chat/rooms/general/socket`, { ca, origin, headers: { cookie } })
    const socket = chat(url)
    await once(socket, 'message')
    socket.terminate()
    await expect(once(chat('https://127.0.0.1:666'), 'open')).rejects.toThrow('403')

    const bytes = randomBytes(30 * 1024 * 1024)
    const form = new FormData()
    form.append('files', new Blob([bytes]), 'large.bin')
    const encoded = new Response(form)
    const upload = { headers: Object.fromEntries(encoded.headers), body: await buffer(encoded.body) }
    const { items } = await json('/api/files', upload)
    // The app refuses this one while it is still being sent, and its reason must not turn into a 502.
    expect(JSON.stringify(await json('/api/files', upload))).toContain('QUOTA_EXCEEDED')
    expect(hashOf(await buffer(await open(`/api/files/${items[0].id}/content`)))).toBe(hashOf(bytes))
    expect(server.output).not.toMatch(/proxy/i)
  },
)

test.for(hasNginx ? ports : [])('the app passes its browser tests behind nginx on %s', async (port) => {
  const { app, server, url } = await deploy('nginx', port, { ...quickly, RATE_LIMITS: 'off' })
  // One for each kind of traffic. The rest differ from these only in what the page does.
  const specs =
    '--grep=registers by|ends other sign-ins|two people talk|a lost connection|several files|a large file|never run|a plain form|a second tab|is offline|each link'
  expect(await app.browserTests([specs], { E2E_URL: url })).toBe(11)
  expect(server.output).toContain('/api/accounts/register')
})

test.for(hasNginx ? [100_000_000, 1_048_576] : [])('an upload gets past a cap of %i bytes', async (cap) => {
  const { app, url } = await deploy('nginx', 'another port', quickly, cap)
  copyFileSync(join(checkout, 'e2e/proxy/capped-upload.ts'), join(app.folder, 'e2e/capped-upload.spec.ts'))
  expect(await app.browserTests(['capped-upload'], { E2E_URL: url, CAP: String(cap) })).toBe(1)
})
