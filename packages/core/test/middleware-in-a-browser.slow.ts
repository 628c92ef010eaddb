import { once } from 'node:events'
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { createServer as createHttpServer } from 'node:http'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import react from '@vitejs/plugin-react'
import { launch, reply, router, socket } from 'firesteel'
import { setHost } from 'firesteel/internal'
import { compression, cors, csrf, pages, securityHeaders } from 'firesteel/middleware'
import { build, createServer } from 'vite'
import { expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { useBrowser } from './browser.ts'
import { sampleFolder } from './sample-folder.ts'
import { start } from './serve.ts'

const openPage = useBrowser()

const view = `
import { useEffect, useState } from 'react'
const picture = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>'
const preview = URL.createObjectURL(new Blob([picture], { type: 'image/svg+xml' }))
export function View() {
  const [heard, setHeard] = useState('')
  const [width, setWidth] = useState(0)
  useEffect(() => {
    new WebSocket('ws://' + location.host + '/api/socket').onmessage = ({ data }) => setHeard(JSON.parse(data))
  }, [])
  return <main style={{ margin: 1 }}>first {heard} {width}<img src={preview} onLoad={(event) => setWidth(event.target.naturalWidth)} /></main>
}`

function frontEnd() {
  const root = sampleFolder({
    'index.html':
      '<!doctype html><link rel="icon" href="data:,"><div id="app"></div><script type="module" src="/main.jsx"></script>',
    'main.jsx': `import './style.css'; import { createRoot } from 'react-dom/client'; import { View } from './view.jsx'
      createRoot(document.getElementById('app')).render(<View />)`,
    'view.jsx': view,
    'style.css': 'main { color: rgb(1, 2, 3) }',
  })
  symlinkSync(
    fileURLToPath(new URL('../../../node_modules', import.meta.url)),
    join(root, 'node_modules'),
    'junction',
  )
  return { root, cacheDir: join(root, '.cache'), configFile: false, logLevel: 'silent', plugins: [react()] }
}

const site = (preset, folder) =>
  router()
    .use(securityHeaders(preset), compression(), csrf(), pages(folder))
    .websocket('/api/socket', { socket: socket({ send: z.string() }) }, async ({ socket }) => {
      await socket.send('hello')
    })

async function expectWorking({ page, complaints }, text) {
  await expect.poll(() => page.textContent('main'), { timeout: 60_000 }).toBe(text)
  expect(await page.$eval('main', (main) => getComputedStyle(main).color)).toBe('rgb(1, 2, 3)')
  expect(complaints).toEqual([])
}

test('the web preset runs a built React page on plain http, and blocks an injected script', async () => {
  const config = frontEnd()
  await build(config)
  const { url } = await start(site('web', join(config.root, 'dist')))
  const tab = await openPage()
  await tab.page.goto(`${url.replace('127.0.0.1', 'localhost')}/deep/link`)
  await expectWorking(tab, 'first hello 7')
  await expect(tab.page.addScriptTag({ content: 'document.title = "ran"' })).rejects.toThrow(
    'Content Security Policy',
  )
  expect(await tab.page.title()).toBe('')
}, 120_000)

test('the development preset allows hot reload', async () => {
  const config = frontEnd()
  const server = createHttpServer()
  const vite = await createServer({
    ...config,
    appType: 'custom',
    server: { middlewareMode: true, hmr: { server } },
  })
  const shell = readFileSync(join(config.root, 'index.html'), 'utf8')
  const app = await launch(site('development', config.root), { log: { level: 'silent' } })
  setHost({ serve: undefined, adopt() {}, page: (url) => vite.transformIndexHtml(url, shell) })
  server.on('request', (request, response) =>
    vite.middlewares(request, response, () => app.listener(request, response)),
  )
  server.on(
    'upgrade',
    (request, ...rest) => request.url.startsWith('/api') && app.upgradeListener(request, ...rest),
  )
  onTestFinished(async () => {
    setHost(undefined)
    await Promise.all([vite.close(), app.close()])
    server.close().closeAllConnections()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const tab = await openPage()
  await tab.page.goto(`http://127.0.0.1:${server.address().port}/`)
  await expectWorking(tab, 'first hello 7')
  await tab.page.evaluate('document.title = "not reloaded"')
  writeFileSync(join(config.root, 'view.jsx'), view.replace('first', 'second'))
  await expectWorking(tab, 'second hello 7')
  expect(await tab.page.title()).toBe('not reloaded')
}, 120_000)

test('a page of another origin can neither write nor open a socket, unless it is trusted', async () => {
  const blank = () => start(router().get('/', () => reply.html('<!doctype html>')))
  const [stranger, friend] = [await blank(), await blank()]
  const writes = []
  const { url } = await start(
    router()
      .use(cors({ origin: friend.url }), csrf({ trustedOrigins: [friend.url] }))
      .any('/write', (_needs, request) => writes.push(`${request.method} ${request.headers.get('origin')}`))
      .websocket('/socket', { socket: socket({ send: z.string(), origins: 'any' }) }, ({ socket }) =>
        socket.send('hello'),
      ),
  )
  const { page } = await openPage()
  async function attemptFrom(origin) {
    await page.goto(origin)
    return page.evaluate(async (target) => {
      await fetch(`${target}/write`, { method: 'POST', mode: 'no-cors' }).catch(() => {})
      const put = await fetch(`${target}/write`, { method: 'PUT' }).then(
        ({ ok }) => ok,
        () => false,
      )
      const opened = await new Promise((resolve) => {
        const line = new WebSocket(`${target.replace('http', 'ws')}/socket`)
        line.onopen = () => resolve(true)
        line.onerror = () => resolve(false)
      })
      return { put, opened }
    }, url)
  }
  expect(await attemptFrom(stranger.url)).toEqual({ put: false, opened: false })
  expect(await attemptFrom(friend.url)).toEqual({ put: true, opened: true })
  expect(writes).toEqual([`POST ${friend.url}`, `PUT ${friend.url}`])
}, 120_000)
