import { randomBytes } from 'node:crypto'
import { Readable } from 'node:stream'
import { runDueJobs } from '@firesteel/db'
import { beforeEach, expect, test } from 'vitest'
import type { Services } from '../../../../template/src/services.ts'
import { PASSWORD, startTestApp } from '../../../../template/src/test-app.ts'
import { cheapenScrypt } from '../../../core/test/cheapen-scrypt.ts'
import { deleteStoredFiles, deleteStrays, sweepFiles } from '../../src/jobs.ts'

beforeEach(cheapenScrypt)

const sized = (size: number) => new File([randomBytes(size)], 'data.bin')
const sending = (...files: File[]) => ({ multipart: { files } })

/** What the store holds once the background jobs have run. */
async function storedKeys(services: Services): Promise<string[]> {
  await runDueJobs(services.db, [deleteStoredFiles, sweepFiles], services)
  const keys: string[] = []
  for await (const { key } of services.files.list()) keys.push(key)
  return keys
}

test('uploads at the same time fill the quota exactly, and no further', async () => {
  const { signUp, services } = await startTestApp({ FILE_QUOTA: '900000' })
  const owner = await signUp()
  const results = await Promise.all(
    [1, 2, 3, 4, 5].map(() => owner.post('/api/files', sending(sized(300_000)))),
  )
  expect(results.map(({ status }) => status).sort()).toEqual([201, 201, 201, 413, 413])
  expect((await owner.post('/api/files', sending(sized(1)))).error?.error_code).toBe('QUOTA_EXCEEDED')
  expect((await owner.get('/api/files')).data).toMatchObject({ used: 900_000, quota: 900_000 })
  await expect.poll(() => storedKeys(services)).toHaveLength(3)
})

test('deleting an account deletes its stored files', async () => {
  const { signUp, services } = await startTestApp()
  const [leaving, staying] = [await signUp(), await signUp()]
  await staying.post('/api/files', sending(sized(1))).orThrow()
  const kept = await storedKeys(services)
  await leaving.post('/api/files', sending(sized(1), sized(2))).orThrow()
  await leaving.delete('/api/accounts/me', { json: { password: PASSWORD } }).orThrow()
  await expect.poll(() => storedKeys(services)).toEqual(kept)
})

test('a stored file with no row is swept once it is old, unless the database is newer still', async () => {
  const { signUp, services } = await startTestApp()
  await (await signUp()).post('/api/files', sending(sized(1))).orThrow()
  const kept = await storedKeys(services)
  await services.files.put(Readable.from([Buffer.from('stray')]))
  expect(await storedKeys(services)).toHaveLength(2)

  const tomorrow = new Date(Date.now() + 86_400_000)
  const { db: newer } = (await startTestApp()).services
  await deleteStrays({ ...services, db: newer }, tomorrow)
  expect(await storedKeys(services)).toHaveLength(2)

  await deleteStrays(services, tomorrow)
  expect(await storedKeys(services)).toEqual(kept)
})
