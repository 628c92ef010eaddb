import { createHash, randomBytes } from 'node:crypto'
import { runDueJobs } from '@firesteel/db'
import { expect, test } from 'vitest'
import { jobs } from '../../jobs.ts'
import type { Services } from '../../services.ts'
import { startTestApp } from '../../test-app.ts'

const sized = (size: number) => new File([randomBytes(size)], 'data.bin')
const sending = (...files: File[]) => ({ multipart: { files } })
const GIF = Buffer.from('R0lGODlhAQABAAAAACwAAAAAAQABAAACAkQBADs=', 'base64')

/** What the store holds once the background jobs have run. */
async function storedKeys(services: Services): Promise<string[]> {
  await runDueJobs(services.db, jobs, services)
  const keys: string[] = []
  for await (const { key } of services.files.list()) keys.push(key)
  return keys
}

test('files are uploaded, listed, read and deleted', async () => {
  const { signUp, services } = await startTestApp()
  const owner = await signUp()
  const large = randomBytes(400_000)
  const files = [
    new File(['0123456789'], 'メモ "1".txt'),
    new File([large], '../large.bin'),
    new File([], '.empty'),
  ]
  const created = await owner.post('/api/files', { multipart: { files, description: ' Three ' } })
  expect(created.status).toBe(201)
  expect(created.ok && created.data.items).toMatchObject([
    { id: 1, name: 'メモ "1".txt', size: 10, type: 'text/plain', description: 'Three' },
    { id: 2, name: 'large.bin', sha256: createHash('sha256').update(large).digest('hex') },
    { id: 3, name: '.empty', size: 0 },
  ])
  const page = await owner.get('/api/files', { query: { limit: 2 } }).orThrow()
  expect(page).toMatchObject({ items: [{ id: 3 }, { id: 2 }], nextCursor: expect.any(String), used: 400_010 })

  const params = { id: 1 }
  const part = await owner.get('/api/files/:id/content', {
    params,
    headers: { range: 'bytes=-3' },
    as: 'text',
  })
  expect(part).toMatchObject({ status: 206, data: '789' })

  expect((await owner.delete('/api/files/:id', { params })).status).toBe(204)
  expect((await owner.get('/api/files/:id/content', { params })).status).toBe(404)
  expect((await owner.get('/api/files').orThrow()).used).toBe(400_000)
  expect(await storedKeys(services)).toHaveLength(2)
})

test('only its owner can reach a file, and a stranger stores nothing', async () => {
  const { api, signUp, services } = await startTestApp()
  const [owner, other] = [await signUp(), await signUp()]
  await owner.post('/api/files', sending(sized(1))).orThrow()
  const params = { id: 1 }
  expect((await other.get('/api/files/:id/content', { params })).status).toBe(404)
  expect((await other.delete('/api/files/:id', { params })).status).toBe(404)
  expect((await other.get('/api/files')).data).toMatchObject({ items: [], used: 0 })
  expect((await api.post('/api/files', sending(sized(400_000)))).status).toBe(401)
  expect(await storedKeys(services)).toHaveLength(1)
})

test('a picture is shown, and a page or an SVG never is', async () => {
  const owner = await (await startTestApp()).signUp()
  const page = '<script>alert(1)</script>'
  const files = [
    new File([GIF], 'a.gif'),
    new File([page], 'b.html'),
    new File([page], 'c.png', { type: 'image/png' }),
    new File([`<svg>${page}</svg>`], 'd.svg'),
  ]
  const { items } = await owner.post('/api/files', sending(...files)).orThrow()
  expect(items.map(({ inline }) => inline)).toEqual([true, false, false, false])
  async function disposition(id: number, query: { download?: true | '' } = {}) {
    const { headers } = await owner.get('/api/files/:id/content', { params: { id }, query })
    return headers.get('content-disposition')
  }
  expect(await disposition(1)).toBe('inline; filename="a.gif"')
  expect(await disposition(1, { download: true })).toMatch(/^attachment/)
  expect(await disposition(1, { download: '' })).toMatch(/^attachment/)
  for (const id of [2, 3, 4]) expect(await disposition(id)).toMatch(/^attachment/)
})

test('an upload with one fault keeps none of its files', async () => {
  const { signUp, services } = await startTestApp()
  const owner = await signUp()
  const { error } = await owner.post('/api/files', {
    multipart: { files: [sized(400_000)], description: 'x'.repeat(501) },
  })
  expect(error?.message).toBe('description: must be at most 500 characters')
  await expect.poll(() => storedKeys(services)).toEqual([])
})

test('a browser that sent a plain form is sent back to the page', async () => {
  const owner = await (await startTestApp()).signUp()
  const headers = { accept: 'text/html,*/*;q=0.8' }
  const sent = await owner.post('/api/files', { ...sending(sized(1)), headers, init: { redirect: 'manual' } })
  expect([sent.status, sent.headers.get('location')]).toEqual([303, '/files'])
})
