import { randomBytes } from 'node:crypto'
import { utimesSync } from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { s3Store } from '@firesteel/s3'
import { expect, test } from 'vitest'
import { fileStoreContract } from '../../core/test/file-store-contract.ts'
import { gate } from '../../core/test/serve.ts'
import { sha256 } from '../../core/test/uploads.ts'
import { startS3 } from '../test/s3-server.ts'

const large = randomBytes(11 * 1024 * 1024)
const once = (bytes: string | Buffer) => Readable.from([Buffer.from(bytes)])

async function keysOf(store) {
  const keys = []
  for await (const { key } of store.list()) keys.push(key)
  return keys.sort()
}

fileStoreContract(async () => {
  const s3 = await startS3()
  return { store: s3Store({ ...s3.options, prefix: 'files/' }), unfinished: () => s3.unfinished().length }
})

test('lists page after page, and only its own objects', async () => {
  const s3 = await startS3()
  const store = s3Store(s3.options)
  await s3Store({ ...s3.options, prefix: '5/' }).put(once('of another app'))
  const saved = await Promise.all(['a', 'b', 'c'].map((text) => store.put(once(text))))
  s3.intercept = (request) => {
    request.url += '&max-keys=1'
  }
  expect(await keysOf(store)).toEqual(saved.map(({ key }) => key).sort())
  expect(s3.requests.filter((line) => line.includes('marker='))).toHaveLength(3)
})

test('sends a part again after a passing fault, and aborts the upload after a lasting one', async () => {
  const s3 = await startS3()
  const store = s3Store(s3.options)
  let faults = 1
  s3.intercept = (request, response) =>
    request.url.includes('partNumber=2') &&
    faults-- > 0 &&
    request.resume().on('end', () => response.writeHead(503).end())
  const { key } = await store.put(once(large))
  expect(sha256(await buffer(await store.get(key)))).toBe(sha256(large))
  faults = 100
  await expect(store.put(once(large))).rejects.toMatchObject({ status: 503, code: 'STORE_UNAVAILABLE' })
  expect([s3.unfinished(), await keysOf(store)]).toEqual([[], [key]])
})

test('gives the range even if the service ignores it', async () => {
  const s3 = await startS3()
  const store = s3Store(s3.options)
  const { key } = await store.put(once(large.subarray(0, 500_000)))
  s3.intercept = (request) => void delete request.headers.range
  const part = await buffer(await store.get(key, { start: 100_000, end: 299_999 }))
  expect(sha256(part)).toBe(sha256(large.subarray(100_000, 300_000)))
})

test('a sweep spares an old upload whose parts still come', async () => {
  const s3 = await startS3()
  const store = s3Store(s3.options)
  const [sent, rest] = [gate(), gate()]
  async function* paused() {
    yield large
    sent.open()
    await rest.opened
  }
  const putting = store.put(paused())
  await sent.opened
  for (const name of ['key', '1']) utimesSync(join(s3.uploads, s3.unfinished()[0], name), 0, 0)
  expect(await store.sweep()).toBe(0)
  rest.open()
  expect((await putting).size).toBe(large.length)
})

test('a silent service is a 503, but a download may pause for longer', async () => {
  const s3 = await startS3()
  const { key } = await s3Store(s3.options).put(once(large))
  const store = s3Store({ ...s3.options, timeout: 400 })
  const paused = await store.get(key)
  s3.intercept = () => true
  await expect(store.stat(key)).rejects.toMatchObject({ status: 503 })
  expect(sha256(await buffer(paused))).toBe(sha256(large))
})

test('a wrong bucket or key is named as such, not taken for a missing file', async () => {
  const { options } = await startS3()
  await expect(s3Store({ ...options, bucket: 'other' }).get('0'.repeat(32))).rejects.toMatchObject({
    status: 500,
    message: expect.stringMatching(/"other".*NoSuchBucket/),
  })
  await expect(s3Store({ ...options, accessKeyId: 'WRONG' }).put(once('x'))).rejects.toThrow(
    /InvalidAccessKeyId/,
  )
})

test('refuses options that cannot work', () => {
  const options = {
    bucket: 'b',
    accessKeyId: 'id',
    secretAccessKey: 'secret',
    endpoint: 'http://127.0.0.1:9000',
  }
  expect(() => s3Store({ ...options, accessKeyId: '' })).toThrow('s3Store() needs accessKeyId.')
  expect(() => s3Store({ ...options, endpoint: 'localhost:9000' })).toThrow(/http:\/\//)
  expect(() => s3Store({ ...options, partSize: 1000 })).toThrow(/5 MiB/)
  expect(s3Store(options).name).toBe('S3 (127.0.0.1:9000/b/)')
})
