import { once } from 'node:events'
import {
  before,
  bytes,
  defineRooms,
  diskStore,
  file,
  memoryRoomLog,
  multipart,
  parts,
  reply,
  roomHub,
  router,
} from 'firesteel'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { chatApp, overriding } from '../../test/chat.ts'
import { gate, post, rawConnection, start } from '../../test/serve.ts'
import { connectTo, range, statusOfUpgrade } from '../../test/sockets.ts'
import { filesIn, scratchFolder, upload } from '../../test/uploads.ts'

const KIB = 1024
const MIB = 1024 * KIB
const signIn = before((request) => {
  request.account = request.headers.get('x-account')
})

describe('bodies', () => {
  async function startHolding() {
    const release = gate()
    let count = 0
    const connections = []
    const app = router()
      .use(
        signIn,
        before(({ raw }) => void connections.push(raw.socket)),
      )
      .post('/hold', { body: bytes() }, async () => void (await (++count && release.opened)))
      .post('/', { body: bytes() }, ({ body }) => body.length)
    const { fetch, ...rest } = await start(app, { limits: { memory: 8 * MIB }, trustProxy: 1 })
    const send = (path, size, headers = {}) =>
      fetch(path, { method: 'POST', body: Buffer.alloc(size), headers })
    /** Sends large bodies until one is refused, and gives how many are held. */
    async function fill(headers) {
      const earlier = count
      for (let refusal: Response | undefined; !refusal; ) {
        const sent = count
        void send('/hold', MIB / 2, headers).then(
          (answer) => (refusal = answer.ok ? refusal : answer),
          () => {},
        )
        await expect.poll(() => refusal ?? count > sent).toBeTruthy()
      }
      return count - earlier
    }
    return { ...rest, send, fill, connections, release: release.open }
  }

  test.each([
    ['address', 'x-forwarded-for', ['192.0.2.1', '192.0.2.2', '192.0.2.3']],
    ['IPv6 network', 'x-forwarded-for', ['2001:db8:1::1', '2001:db8:2::1', '2001:db8:3::1']],
    ['account', 'x-account', ['1', '2', '3']],
  ])('each %s may hold as much as stays free', async (_name, header, clients) => {
    const { fill, release } = await startHolding()
    const counts = []
    for (const client of clients) counts.push(await fill({ [header]: client }))
    release()
    expect(counts).toEqual([8, 4, 2])
  })

  test('past its share a client is told to wait, may still send small bodies, and gets the room back', async () => {
    const { send, fill, release } = await startHolding()
    await fill({ 'x-forwarded-for': '2001:db8::1' })
    const neighbour = { 'x-forwarded-for': '2001:db8::2' }
    const refusal = await send('/', MIB / 2, neighbour)
    expect([refusal.headers.get('retry-after'), await refusal.json()]).toMatchObject([
      '1',
      { status: 503, error_code: 'MEMORY_LIMIT', metadata: { limit: 8 * MIB } },
    ])
    expect((await send('/', 100 * KIB, neighbour)).status).toBe(200)
    release()
    await expect.poll(async () => (await send('/', MIB / 2, neighbour)).status).toBe(200)
  })

  test('what a client sent before it left is given back', async () => {
    const { url, send, connections } = await startHolding()
    const sockets = range(1, 4).map(() => rawConnection(url).socket)
    for (const [at, socket] of sockets.entries()) {
      socket.write(`POST / HTTP/1.1\r\nhost: a\r\ncontent-length: ${MIB}\r\n\r\n${'a'.repeat(MIB - 1)}`)
      await expect.poll(() => connections[at]?.bytesRead).toBeGreaterThan(MIB)
    }
    const status = async () => (await send('/', MIB)).status
    await expect.poll(status).toBe(503)
    for (const socket of sockets) socket.destroy()
    await expect.poll(status).toBe(200)
  })

  test('one that is larger than all the room is served, and others with it', async () => {
    const [held, release] = [gate(), gate()]
    const app = router()
      .post('/large', { body: bytes() }, () => held.open() ?? release.opened, { limits: { body: 20 * MIB } })
      .post('/', { body: bytes() }, ({ body }) => body.length)
    const { fetch, json } = await start(app.use(signIn), { limits: { memory: 8 * MIB } })
    const large = fetch('/large', post('text/plain', Buffer.alloc(20 * MIB)))
    await held.opened
    const init = { method: 'POST', body: Buffer.alloc(MIB / 2), headers: { 'x-account': 'other' } }
    expect(await json('/', init)).toBe(MIB / 2)
    release.open()
    expect((await large).ok).toBe(true)
  })
})

describe('uploads', () => {
  const fields = (count, size) => upload(...range(1, count).map(() => ['a', 'a'.repeat(size)]))
  const app = router()
    .post('/declared', { form: multipart(z.object({ a: z.array(z.string()) })) }, ({ form }) => form.a.length)
    .post('/streamed', { parts: parts() }, async ({ parts }) => {
      const all = []
      for await (const part of parts) all.push(await part.text())
      return all.length
    })

  test.each(['/declared', '/streamed'])('%s: the text fields have a limit together', async (path) => {
    const { json } = await start(app, { limits: { fields: 3000 } })
    expect(await json(path, fields(3, 1000))).toBe(3)
    expect(await json(path, fields(3, 1001))).toMatchObject({
      status: 413,
      error_code: 'FIELDS_TOO_LARGE',
      metadata: { field: 'a', limit: 3000 },
    })
  })

  test.each([
    [{}, { status: 413, metadata: { limit: 10 * MIB } }],
    [{ field: 2 * MIB }, 11],
    [{ body: 11 * MIB }, 11],
  ])('that limit follows %o', async (limits, answer) => {
    const { json } = await start(app, { limits: { upload: 50 * MIB, ...limits } })
    expect([await json('/declared', fields(11, MIB))]).toMatchObject([answer])
  })

  test('small files go to disk once memory is short', async () => {
    const directory = scratchFolder()
    const form = multipart(z.object({ a: z.array(file()) }), { directory })
    const spilling = router().post('/', { form }, async ({ form }) => ({
      onDisk: filesIn(directory).length,
      starts: await Promise.all(form.a.map(async (each) => (await each.stream().toArray())[0][0])),
    }))
    const { json } = await start(spilling, { limits: { memory: 2 * MIB } })
    const files = range(1, 20).map((at) => ['a', new File([Buffer.alloc(100 * KIB, at)], 'a')])
    const { onDisk, starts } = await json('/', upload(...files))
    expect(starts).toEqual(range(1, 20))
    expect(onDisk).toBeGreaterThan(10)
    expect(onDisk).toBeLessThan(20)
  })

  test('what a store buffers counts, and only while it writes', async () => {
    const disk = diskStore(scratchFolder())
    const [waiting, release] = [gate(), gate()]
    let count = 0
    async function* slowly(source) {
      let size = 0
      for await (const chunk of source) {
        size += chunk.length
        if (size === 3 * MIB && ++count === 1) await (waiting.open() ?? release.opened)
        yield chunk
      }
    }
    const store = overriding(disk, { bufferSize: 3 * MIB, put: (source) => disk.put(slowly(source)) })
    const saving = router().post('/', { parts: parts() }, async ({ parts }) => {
      for await (const part of parts) await part.saveTo(store)
    })
    const { fetch } = await start(saving, { limits: { memory: 6 * MIB } })
    const large = ['a', new File([Buffer.alloc(3 * MIB)], 'a')]
    const first = fetch('/', upload(large, large, large))
    await waiting.opened
    expect((await fetch('/', upload(large))).status).toBe(503)
    release.open()
    expect((await first).ok).toBe(true)
  })
})

describe('connections', () => {
  const app = router()
    .use(signIn)
    .websocket('/socket', () => new Promise(() => {}))
    .get('/events', () =>
      reply.events(({ signal }) => ({
        [Symbol.asyncIterator]: () => ({ next: () => once(signal, 'abort').then(() => ({ done: true })) }),
      })),
    )

  test('sockets and event streams share a count, for each account', async () => {
    const { url, fetch, json } = await start(app, { limits: { connections: 2 }, shutdownTimeout: 0 })
    const headers = { 'x-account': '1' }
    const [socket, stream] = [
      await connectTo(`${url}/socket`, { headers }),
      await fetch('/events', { headers }),
    ]
    expect(await statusOfUpgrade(`${url}/socket`, { headers })).toBe(429)
    expect(await json('/events', { headers })).toMatchObject({ error_code: 'TOO_MANY_CONNECTIONS' })
    expect(await statusOfUpgrade(`${url}/socket`, { headers: { 'x-account': '2' } })).toBe(101)
    socket.ws.close()
    await stream.body.cancel()
    for (const _ of range(1, 2))
      await expect.poll(() => statusOfUpgrade(`${url}/socket`, { headers })).toBe(101)
    expect(await statusOfUpgrade(`${url}/socket`, { headers })).toBe(429)
  })

  test('with no count set, memory bounds them', async () => {
    const { url } = await start(app, { limits: { memory: 512 * KIB }, shutdownTimeout: 0 })
    const statuses = await Promise.all(range(1, 30).map(() => statusOfUpgrade(`${url}/socket`)))
    expect(statuses.sort()).toEqual(range(1, 30).map((at) => (at <= 24 ? 101 : 503)))
    expect(await statusOfUpgrade(`${url}/socket`, { headers: { 'x-account': '2' } })).toBe(101)
  })
})

describe('rooms', () => {
  test('publishes that wait for the log have a limit, and those within it are stored', async () => {
    const [log, release] = [memoryRoomLog(), gate()]
    const append = (...given) => release.opened.then(() => log.append(...given))
    const { chat, hub } = chatApp({ log: overriding(log, { append }), maxPending: 30_000 })
    const say = (room) => chat.publish(room, { user: 'a', text: 'a'.repeat(10_000) })
    const waiting = ['a', 'b', 'a'].map(say)
    await expect(say('c')).rejects.toMatchObject({ status: 503, code: 'MEMORY_LIMIT' })
    release.open()
    expect([...(await Promise.all(waiting)), await say('c')]).toEqual([1, 1, 2, 1])
    await hub.close()
  })

  test('a page of history ends at 4 MiB, and leads on', async () => {
    const { chat, hub, say } = chatApp()
    await say(9, 'a'.repeat(MIB))
    const pages = []
    for (let before: number | undefined; before !== null; ) {
      const page = await chat.history('a', { before })
      pages.push(page.items.map(({ seq }) => seq))
      before = page.nextBefore
    }
    expect(pages).toEqual([range(6, 9), range(2, 5), [1]])
    await hub.close()
  })

  test('the memory log forgets rooms past a number, and never gives a seq twice', async () => {
    const hub = roomHub({ log: memoryRoomLog({ maxSize: 50_000 }) })
    const rooms = hub.of(defineRooms('named'))
    for (const _ of range(1, 3)) await rooms.publish('first', 1)
    for (const at of range(1, 200)) await rooms.publish(at, 1)
    const next = await rooms.head('never named')
    expect(next).toBeGreaterThanOrEqual(3)
    expect(await rooms.publish('first', 1)).toBe(next + 1)
    await hub.close()
  })
})
