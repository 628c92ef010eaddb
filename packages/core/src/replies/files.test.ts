import { randomBytes } from 'node:crypto'
import { existsSync, readdirSync, readlinkSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { reply, router } from 'firesteel'
import { describe, expect, test } from 'vitest'
import { openExact, sendExact } from '../../test/exact-request.ts'
import { sampleFolder } from '../../test/sample-folder.ts'
import { start } from '../../test/serve.ts'

async function filesApp(root) {
  const { url } = await start(router().get('/*path', ({ params }) => reply.file(params.path, { root })))
  return Object.assign((path, headers?, method?) => sendExact(url, path, headers, method), { url })
}

function handlesOn(name) {
  return readdirSync('/proc/self/fd').filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).endsWith(name)
    } catch {
      return false
    }
  }).length
}

describe('reply.file', () => {
  test.each([
    ['notes.txt', 'text/plain; charset=utf-8'],
    ['app.js', 'text/javascript; charset=utf-8'],
    ['PHOTO.PNG', 'image/png'],
    ['html', 'application/octet-stream'],
    ['data.unheard-of', 'application/octet-stream'],
    ['100% 名前 #1.css', 'text/css; charset=utf-8'],
  ])('sends %s as %s', async (name, type) => {
    const send = await filesApp(sampleFolder({ [name]: 'content' }))
    const headers = { 'content-type': type, 'content-length': '7' }
    expect(await send(`/${encodeURIComponent(name)}`)).toMatchObject({
      status: 200,
      text: 'content',
      headers,
    })
  })

  test('validators follow the file, within one second too', async () => {
    const root = sampleFolder({ 'a.txt': 'one' })
    const path = join(root, 'a.txt')
    utimesSync(path, 1_700_000_000.1, 1_700_000_000.1)
    const send = await filesApp(root)
    const { etag, 'last-modified': modified } = (await send('/a.txt')).headers
    expect(modified).toBe('Tue, 14 Nov 2023 22:13:20 GMT')
    expect((await send('/a.txt', { 'if-none-match': etag })).status).toBe(304)
    expect((await send('/a.txt', { 'if-modified-since': modified })).status).toBe(304)
    writeFileSync(path, 'two')
    utimesSync(path, 1_700_000_000.2, 1_700_000_000.2)
    expect((await send('/a.txt', { 'if-none-match': etag })).text).toBe('two')
    expect((await send('/a.txt', { 'if-range': etag, range: 'bytes=1-' })).text).toBe('two')
  })

  test('a download resumed in parts is the whole file, and HEAD has the headers of GET', async () => {
    const bytes = randomBytes(300_000)
    const send = await filesApp(sampleFolder({ 'film.mp4': bytes }))
    const [head, get] = [await send('/film.mp4', {}, 'HEAD'), await send('/film.mp4')]
    expect({ ...head.headers, date: '' }).toEqual({ ...get.headers, date: '' })
    const parts = []
    for (const range of ['0-99999', '100000-299989', '-10']) {
      parts.push((await send('/film.mp4', { range: `bytes=${range}`, 'if-range': head.headers.etag })).body)
    }
    expect(Buffer.concat(parts).equals(bytes)).toBe(true)
  })

  test('an empty file is sent; a folder or a missing file is a 404', async () => {
    const send = await filesApp(sampleFolder({ 'in/empty.txt': '' }))
    expect(await send('/in/empty.txt')).toMatchObject({ status: 200, headers: { 'content-length': '0' } })
    for (const path of ['/', '/in', '/none', '/in/empty.txt/more', `/${'x'.repeat(5000)}`]) {
      expect((await send(path)).status, path).toBe(404)
    }
  })

  test('takes a URL, and a download name in any script', async () => {
    const file = pathToFileURL(join(sampleFolder({ 'a b.txt': 'text' }), 'a b.txt'))
    const { fetch } = await start(router().get('/', () => reply.file(file).attachment('отчёт.txt')))
    const response = await fetch('/', { headers: { range: 'bytes=1-' } })
    expect([response.status, await response.text()]).toEqual([206, 'ext'])
    expect(response.headers.get('content-disposition')).toMatch(
      /^attachment; filename="?[ -~]+; filename\*=UTF-8''%D0%BE/i,
    )
  })

  // Open files are listed in /proc, which only Linux has.
  test.skipIf(!existsSync('/proc/self/fd'))('closes the file when the client leaves midway', async () => {
    const send = await filesApp(sampleFolder({ 'abandoned.bin': Buffer.alloc(32 * 1024 * 1024) }))
    const response = await openExact(send.url, '/abandoned.bin')
    expect(handlesOn('abandoned.bin')).toBe(1)
    response.destroy()
    await expect.poll(() => handlesOn('abandoned.bin')).toBe(0)
  })
})

describe('the root', () => {
  function site() {
    const base = sampleFolder({
      'outside.txt': 'outside',
      '.app/outside.txt': 'outside',
      '.app/public-twin/outside.txt': 'outside',
      '.app/public/in/page.txt': 'page',
      '.app/public/.env': 'private',
      '.app/public/.git/config': 'private',
      '.app/public/.well-known/security.txt': 'contact',
      '.app/public/.well-known/.key': 'private',
    })
    const root = join(base, '.app/public')
    const links = {
      'to-file': '../outside.txt',
      'to-folder': '..',
      'to-twin': '../public-twin',
      'to-env': '.env',
      loop: 'loop',
      dangling: 'nothing',
      'alias.txt': 'in/page.txt',
    }
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name))
    return { base, root }
  }

  test('cannot be left by any spelling or symlink, and hides dotfiles', async () => {
    const { base, root } = site()
    const send = await filesApp(root)
    const paths = [
      '/../outside.txt',
      '/in/../../outside.txt',
      '/%2e%2e/outside.txt',
      '/..%2foutside.txt',
      '/%2E%2E%2F%2E%2E%2Foutside.txt',
      '/..%5coutside.txt',
      '/..\\outside.txt',
      '/%252e%252e/outside.txt',
      '/%ef%bc%8e%ef%bc%8e/outside.txt',
      '/../public-twin/outside.txt',
      `/${encodeURIComponent(join(base, 'outside.txt'))}`,
      '/in/page.txt%00.png',
      '/to-file',
      '/to-folder/outside.txt',
      '/to-twin/outside.txt',
      '/to-env',
      '/loop',
      '/dangling',
      '/.env',
      '/%2eenv',
      '/.git/config',
      '/.well-known/.key',
      '/.well-known/../.env',
    ]
    for (const path of paths) expect((await send(path)).status, path).toBe(404)
    expect((await send('/%c0%ae%c0%ae/outside.txt')).status).toBe(400)
  })

  test('may lie in a dot folder or behind a symlink, and serves .well-known and links that stay inside', async () => {
    const { base, root } = site()
    symlinkSync(root, join(base, 'current'))
    const send = await filesApp(join(base, 'current'))
    expect((await send('/in/page.txt')).text).toBe('page')
    expect((await send('/alias.txt')).text).toBe('page')
    expect((await send('/.well-known/security.txt')).text).toBe('contact')
  })
})
