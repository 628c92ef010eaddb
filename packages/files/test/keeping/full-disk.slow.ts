import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { runDueJobs } from '@firesteel/db'
import { expect, test, vi } from 'vitest'
import { PASSWORD, startTestApp } from '../../../../template/src/test-app.ts'
import { describeEngines } from '../../../db/test/engines.ts'
import { deleteStoredFiles } from '../../src/jobs.ts'

const SIZE = 32 * 1024 * 1024
const disk = vi.hoisted(() => ({ free: () => 0 }))

// Only root could mount a small disk, so the data folder reports itself as one.
vi.mock('node:fs/promises', async (original) => ({
  ...(await original()),
  statfs: async () => ({ bsize: 1, blocks: SIZE, bavail: disk.free(), files: 0 }),
}))

describeEngines('a full disk', (engine) => {
  test('uploads stop at the reserve, where people still sign in and make room', async () => {
    const { api, services, signUp } = await startTestApp({ DATABASE_URL: await engine.create() })
    const { DATA_DIR } = services.config
    const sizeOf = (path) => statSync(join(DATA_DIR, path), { throwIfNoEntry: false })?.size ?? 0
    disk.free = () =>
      readdirSync(DATA_DIR, { recursive: true }).reduce((left, path) => left - sizeOf(path), SIZE)
    const owner = await signUp()
    const upload = (...sizes) =>
      owner.post('/api/files', {
        multipart: { files: sizes.map((size) => new File([Buffer.alloc(size)], 'a')) },
      })

    const { items } = await upload(24e6).orThrow()
    const before = disk.free()
    // The first few of these fit, and must not stay.
    expect((await upload(...Array(20).fill(200_000))).status).toBe(507)
    expect(disk.free()).toBeGreaterThan(before - 200_000)
    await expect.poll(async () => (await upload(200_000)).status).toBe(507)
    expect(disk.free()).toBeGreaterThan(SIZE / 5)
    expect(await api.get('/ready').orThrow()).toMatchObject({ degraded: ['disk'] })

    await api.post('/api/accounts/login', { json: { email: owner.user.email, password: PASSWORD } }).orThrow()
    await api.delete('/api/files/:id', { params: { id: items[0].id } }).orThrow()
    await runDueJobs(services.db, [deleteStoredFiles], services)
    expect((await upload(1e6)).status).toBe(201)
  })
})
