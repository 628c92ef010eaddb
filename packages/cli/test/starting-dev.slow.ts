import { once } from 'node:events'
import { connect } from 'node:http2'
import { type AddressInfo, createServer } from 'node:net'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { FixtureApp } from './fixture-app.ts'

function newApp() {
  const app = new FixtureApp()
  onTestFinished(() => app.remove())
  return app
}

async function busyPort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close())
  return (server.address() as AddressInfo).port
}

test('a busy port that was asked for stops the command with the way out', async () => {
  const port = await busyPort()
  const { status, output } = await newApp().firesteel(['dev', '--port', String(port)])
  expect(output).toContain(
    `Port ${port} on 127.0.0.1 is in use. Stop what is using it, or choose another with --port.`,
  )
  expect(status).toBe(1)
})

test('a second dev server moves on from the port in .env, and both reload', async () => {
  const app = newApp()
  const first = await app.dev()
  app.write('.env', `PORT=${new URL(first.url).port}\n`)
  await first.run.printed(/Reloaded/)
  const second = await app.dev()
  expect(second.run.output).toContain(`Port ${new URL(first.url).port} is in use, so this server takes`)
  app.edit('src/version.ts', 'one', 'two')
  await expect.poll(() => first.text('/api/version')).toBe('two')
  await expect.poll(() => second.text('/api/version')).toBe('two')
})

test('an app that is broken from the start still gets a port, and recovers', async () => {
  const app = newApp()
  app.write('.env', 'PORT=0\nDATABASE_URL=mysql://localhost/app\n')
  const dev = await app.dev()
  expect(await dev.text('/api/version')).toMatch(/src\/services\.ts:\d+:\d+: The database URL starts with/)
  app.write('.env', 'PORT=0\n')
  await expect.poll(() => dev.text('/api/version')).toBe('one')
})

test('--https serves HTTP/2 with a certificate that is kept, and never served', async () => {
  const app = newApp()
  const file = 'node_modules/.firesteel/localhost.pem'
  const first = await app.dev(['--https'])
  const certificate = app.read(file)
  await first.run.stop()

  const { url } = await app.dev(['--https'])
  const session = connect(url, { ca: certificate })
  onTestFinished(() => session.destroy())
  const get = (path: string) => text(session.request({ ':path': encodeURI(path) }).end())
  expect(await get('/api/http')).toMatch(/^2/)
  expect(await get('/main.ts')).toContain('First page')
  expect(await get(`/@fs${app.path(file)}`)).not.toContain('PRIVATE KEY')
})
