import { Readable } from 'node:stream'
import { diskStore, router, storedFileReply } from 'firesteel'
import { expect, test } from 'vitest'
import { start } from '../../test/serve.ts'
import { scratchFolder } from '../../test/uploads.ts'

async function serveFile(type: string, { content = '0123456789', download = false } = {}) {
  const store = diskStore(scratchFolder())
  const saved = await store.put(Readable.from([Buffer.from(content)]))
  const app = router().get('/', () => storedFileReply(store, { ...saved, name: '猫.x', type }, { download }))
  return { ...(await start(app)), store, saved }
}

test.for([
  ['image/png', 'inline', 'image/png'],
  ['video/mp4', 'inline', 'video/mp4'],
  ['application/pdf', 'inline', 'application/pdf'],
  ['image/svg+xml', 'attachment', 'image/svg+xml'],
  ['text/html', 'attachment', 'text/html'],
  ['text/javascript', 'attachment', 'application/octet-stream'],
  ['text/css', 'attachment', 'application/octet-stream'],
])('%s is sent %s as %s', async ([type, disposition, sentType]) => {
  const { headers } = await (await serveFile(type)).fetch('/')
  expect(headers.get('content-disposition')).toBe(
    `${disposition}; filename="_.x"; filename*=UTF-8''%E7%8C%AB.x`,
  )
  expect([headers.get('content-type'), headers.get('x-content-type-options')]).toEqual([sentType, 'nosniff'])
  expect(headers.has('content-security-policy')).toBe(disposition === 'attachment')
})

test('download makes an attachment of an image', async () => {
  const { headers } = await (await serveFile('image/png', { download: true })).fetch('/')
  expect(headers.get('content-disposition')).toMatch(/^attachment/)
})

test('answers ranges and conditions', async () => {
  const server = await serveFile('image/png')
  const etag = `"${server.saved.sha256}"`
  expect(await server.text('/', { headers: { range: 'bytes=2-3', 'if-range': etag } })).toBe('23')
  expect((await server.fetch('/', { headers: { 'if-none-match': etag } })).status).toBe(304)
  expect((await server.fetch('/', { headers: { range: 'bytes=10-' } })).status).toBe(416)
})

test('sends an empty file, and a 404 for one that is gone', async () => {
  const server = await serveFile('text/plain', { content: '' })
  expect(await server.text('/')).toBe('')
  await server.store.delete(server.saved.key)
  expect((await server.fetch('/')).status).toBe(404)
})
