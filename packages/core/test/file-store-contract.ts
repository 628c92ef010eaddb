import { randomBytes } from 'node:crypto'
import { Readable } from 'node:stream'
import { buffer, text } from 'node:stream/consumers'
import { type FileStore, file, multipart, router, type ServedFile, state, storedFileReply } from 'firesteel'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { gate, start } from './serve.ts'
import { sha256, upload } from './uploads.ts'

export interface StoreUnderTest {
  store: FileStore
  /** How many uploads the store has begun and not finished, seen from outside it. */
  unfinished(): number
}

const MIB = 1024 * 1024
const large = randomBytes(11 * MIB + 3)
const once = (bytes: string | Buffer) => Readable.from([Buffer.from(bytes)])

async function keysOf(store: FileStore) {
  const keys = []
  for await (const { key } of store.list()) keys.push(key)
  return keys.sort()
}

/** What every file store must do. `open` gives an empty one. */
export function fileStoreContract(open: () => StoreUnderTest | Promise<StoreUnderTest>) {
  test.for([0, 1, 5 * MIB, 5 * MIB + 1, large.length])('gives back a file of %i bytes', async (size) => {
    const { store, unfinished } = await open()
    const bytes = large.subarray(0, size)
    async function* inPieces() {
      for (let at = 0; at < size; at += 70_001) yield bytes.subarray(at, at + 70_001)
    }
    const saved = await store.put(inPieces())
    expect(saved).toEqual({ key: expect.any(String), size, sha256: sha256(bytes) })
    expect(sha256(await buffer(await store.get(saved.key)))).toBe(saved.sha256)
    const found = await store.stat(saved.key)
    expect(found).toMatchObject({ key: saved.key, size })
    expect(Math.abs(Date.now() - found.storedAt.getTime())).toBeLessThan(60_000)
    expect(unfinished()).toBe(0)
  })

  test('takes a source that reuses its buffer', async () => {
    const { store } = await open()
    async function* reusing() {
      const shared = Buffer.alloc(2)
      for (const letter of 'abc') yield shared.fill(letter)
    }
    const { key } = await store.put(reusing())
    expect(await text(await store.get(key))).toBe('aabbcc')
  })

  test('reads a range, both ends included', async () => {
    const { store } = await open()
    const { key } = await store.put(once('0123456789'))
    const read = async (start, end) => text(await store.get(key, { start, end }))
    expect([await read(2, 4), await read(0, 0), await read(9, 9)]).toEqual(['234', '0', '9'])
  })

  test('gives equal files a key each, lists them, and deletes one alone', async () => {
    const { store } = await open()
    expect(await keysOf(store)).toEqual([])
    const [first, second] = await Promise.all([store.put(once('same')), store.put(once('same'))])
    expect(await keysOf(store)).toEqual([first.key, second.key].sort())
    await store.delete(first.key)
    await store.delete(first.key)
    expect(await keysOf(store)).toEqual([second.key])
    expect(await store.stat(first.key)).toBeUndefined()
    await expect(store.get(first.key)).rejects.toMatchObject({ status: 404 })
  })

  test('finds nothing under a key that it did not make', async () => {
    const { store } = await open()
    const saved = await store.put(once('kept'))
    for (const key of [
      '',
      '.',
      '..',
      'a\0b',
      `x/../${saved.key}`,
      `../${saved.key.slice(0, 2)}/${saved.key}`,
    ]) {
      expect(await store.stat(key)).toBeUndefined()
      await expect(store.get(key)).rejects.toMatchObject({ status: 404 })
      await store.delete(key)
    }
    expect(await keysOf(store)).toEqual([saved.key])
  })

  test.for([10, large.length])('keeps nothing of a source that fails after %i bytes', async (size) => {
    const { store, unfinished } = await open()
    const failure = new Error('The sender left')
    async function* failing() {
      yield large.subarray(0, size)
      throw failure
    }
    await expect(store.put(failing())).rejects.toBe(failure)
    expect([await keysOf(store), unfinished()]).toEqual([[], 0])
  })

  test('hides an upload in progress, and a sweep spares it', async () => {
    const { store, unfinished } = await open()
    const rest = gate()
    async function* paused() {
      yield large
      await rest.opened
    }
    const putting = store.put(paused())
    await expect.poll(unfinished).toBe(1)
    expect([await keysOf(store), await store.sweep()]).toEqual([[], 0])
    rest.open()
    expect(sha256(await buffer(await store.get((await putting).key)))).toBe(sha256(large))
  })

  test('sweeps an unfinished file that is old enough, and no finished one', async () => {
    const { store, unfinished } = await open()
    const kept = await store.put(once('kept'))
    const [sent, rest] = [gate(), gate()]
    async function* paused() {
      yield large.subarray(0, 6 * MIB)
      sent.open()
      await rest.opened
    }
    const putting = store.put(paused())
    await sent.opened
    expect([await store.sweep({ olderThan: 0 }), unfinished()]).toEqual([1, 0])
    rest.open()
    await expect(putting).rejects.toThrow()
    expect(await keysOf(store)).toEqual([kept.key])
  })

  test('takes an upload from a route and serves it with ranges', async () => {
    const { store } = await open()
    const Store = state<FileStore>('store')
    let saved: ServedFile
    const app = router()
      .state(Store, store)
      .post(
        '/',
        { form: multipart(z.object({ a: file(), b: file() }), { store: Store }) },
        async ({ form }) => {
          saved = { ...(await form.a.saveTo(store)), name: form.a.safeName, type: form.a.type }
          return sha256(await form.b.bytes())
        },
      )
      .get('/', () => storedFileReply(store, saved))
    const server = await start(app)
    const sent = new File([large.subarray(0, MIB)], 'a.bin')
    expect(await server.text('/', upload(['a', sent], ['b', sent]))).toBe(sha256(large.subarray(0, MIB)))
    await expect.poll(() => keysOf(store)).toEqual([saved.key])
    const tail = await server.fetch('/', { headers: { range: 'bytes=-5' } })
    expect([tail.status, Buffer.from(await tail.arrayBuffer())]).toEqual([206, large.subarray(MIB - 5, MIB)])
  })
}
