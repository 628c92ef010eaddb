import { createHash, randomBytes } from 'node:crypto'
import { runDueJobs } from '@firesteel/db'
import { beforeEach, expect, test } from 'vitest'
import { startTestApp } from '../../../../template/src/test-app.ts'
import { cheapenScrypt } from '../../../core/test/cheapen-scrypt.ts'
import { deleteStoredFiles, deleteStrays, expireUploads } from '../../src/jobs.ts'

beforeEach(cheapenScrypt)

async function start(length: number, FILE_QUOTA = '1000000') {
  const { signUp, services } = await startTestApp({ FILE_QUOTA })
  const owner = await signUp()
  const tus = (method: string, url: string, headers = {}, body?: Uint8Array<ArrayBuffer>, visitor = owner) =>
    visitor.fetch(url, { method, body, headers: { 'tus-resumable': '1.0.0', ...headers } })
  const begin = (length: number) =>
    tus('POST', '/api/files/uploads', {
      'upload-length': String(length),
      'upload-metadata': `filename ${btoa('../a.bin')},filetype ${btoa('image/png')}`,
    })
  const url = (await begin(length)).headers.get('location') ?? ''
  const send = async (offset: number, body: Uint8Array<ArrayBuffer>, visitor = owner) =>
    (
      await tus(
        'PATCH',
        url,
        { 'upload-offset': String(offset), 'content-type': 'application/offset+octet-stream' },
        body,
        visitor,
      )
    ).status

  async function storedCount() {
    await runDueJobs(services.db, [expireUploads, deleteStoredFiles], services)
    let count = 0
    for await (const _ of services.files.list()) count++
    return count
  }
  return { signUp, services, owner, tus, begin, url, send, storedCount }
}

test('a file that is sent in pieces becomes one like any other', async () => {
  const bytes = new Uint8Array(randomBytes(300_000))
  const { signUp, services, owner, tus, url, send, storedCount } = await start(bytes.length)
  expect(await send(0, bytes.slice(0, 100_000))).toBe(204)
  expect(await send(0, bytes)).toBe(409)
  expect(await send(100_000, bytes)).toBe(413)
  expect(await send(100_000, bytes.slice(100_000), await signUp())).toBe(404)
  await deleteStrays(services, new Date(Date.now() + 1000))
  expect((await tus('HEAD', url)).headers.get('upload-offset')).toBe('100000')

  expect(await send(100_000, bytes.slice(100_000))).toBe(204)
  const sha256 = createHash('sha256').update(bytes).digest('hex')
  const id = Number((await tus('HEAD', url)).headers.get('upload-result'))
  expect((await owner.get('/api/files')).data).toMatchObject({
    items: [{ id, name: 'a.bin', sha256, inline: false }],
    used: 300_000,
  })
  expect(await storedCount()).toBe(1)
  expect((await tus('HEAD', url, { 'upload-account': '2' })).status).toBe(403)
  await owner.delete('/api/files/:id', { params: { id } }).orThrow()
  expect((await tus('HEAD', url)).status).toBe(404)
})

test.each(['given up', 'expired'])('an upload counts against the quota until it is %s', async (how) => {
  const { services, owner, tus, begin, url, send, storedCount } = await start(900_000)
  await send(0, new Uint8Array(10))
  expect((await begin(100_001)).status).toBe(413)
  expect(
    (await owner.post('/api/files', { multipart: { files: [new File([new Uint8Array(100_001)], 'b')] } }))
      .status,
  ).toBe(413)

  if (how === 'given up') await tus('DELETE', url)
  else await services.db.updateTable('fileUploads').set({ expiresAt: new Date() }).execute()
  expect((await tus('HEAD', url)).status).toBe(404)
  await expect.poll(async () => (await begin(1_000_000)).status).toBe(201)
  await expect.poll(storedCount).toBe(0)
})
