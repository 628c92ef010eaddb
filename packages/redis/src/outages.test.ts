import { router } from 'firesteel'
import { rateLimit } from 'firesteel/middleware'
import { describe, expect, test } from 'vitest'
import { start } from '../../core/test/serve.ts'
import { connect, redisForTest } from '../test/connections.ts'
import { hasRedis } from '../test/redis-server.ts'

const rate = { limit: 1_000_000, window: 60_000 }

function limitedApp(store, limit = 1000) {
  return start(
    router()
      .use(rateLimit({ limit, store }))
      .get('/', () => 'ok'),
  )
}

function recorder() {
  const lines = []
  const write = (...parts) => lines.push(parts.at(-1))
  return { lines, info: write, warn: write }
}

describe.skipIf(!hasRedis())('with Redis', () => {
  test('two instances share one limit', async () => {
    const { url } = await redisForTest()
    const instance = async () => limitedApp((await connect(url)).rateLimitStore, 3)
    const apps = [await instance(), await instance()]
    const statuses = []
    for (let at = 0; at < 5; at++) statuses.push((await apps[at % 2].fetch('/')).status)
    expect(statuses).toEqual([200, 200, 200, 429, 429])
  })

  test('a server that dies gives 503, then service again, and one log line each way', async () => {
    const server = await redisForTest()
    const log = recorder()
    const redis = await connect(server.url, { log })
    const app = await limitedApp(redis.rateLimitStore)
    expect((await app.fetch('/')).status).toBe(200)

    await server.pause()
    const refused = await app.fetch('/')
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1'])
    expect(await refused.text()).not.toContain('127.0.0.1')
    await expect(redis.ping()).rejects.toMatchObject({ status: 503 })
    await expect(redis.roomBus.publish('lost')).rejects.toMatchObject({ status: 503 })

    await server.resume()
    await expect.poll(() => redis.ping()).toBeUndefined()
    // Nothing from the outage was kept to be sent now.
    expect((await app.fetch('/')).headers.get('ratelimit-remaining')).toBe('999')
    expect(log.lines).toEqual([expect.stringContaining('Lost Redis'), expect.stringContaining('is back')])
  })

  test('commands under way when it dies are refused, not left waiting', async () => {
    const server = await redisForTest()
    const { rateLimitStore } = await connect(server.url, { timeout: 600_000 })
    server.freeze()
    const waiting = Promise.allSettled(Array.from({ length: 20 }, () => rateLimitStore.take('key', rate)))
    await server.pause()
    expect((await waiting).map(({ reason }) => reason.status)).toEqual(Array(20).fill(503))
  })

  test('past maxPending a command is refused while the others still wait', async () => {
    const server = await redisForTest()
    const { rateLimitStore } = await connect(server.url, { maxPending: 5 })
    server.freeze()
    const waiting = Array.from({ length: 5 }, () => rateLimitStore.take('key', rate))
    await expect(rateLimitStore.take('key', rate)).rejects.toMatchObject({ status: 503 })
    server.thaw()
    expect((await Promise.all(waiting)).map(({ allowed }) => allowed)).toEqual(Array(5).fill(true))
  })

  test('a server that falls silent is noticed by commands and by listeners', async () => {
    const server = await redisForTest()
    const log = recorder()
    const redis = await connect(server.url, { timeout: 1000, log })
    const heard = []
    redis.roomBus.subscribe({ onConnect: () => heard.push('connect'), onMessage: (text) => heard.push(text) })
    await expect.poll(() => heard).toEqual(['connect'])
    server.freeze()
    await expect(redis.rateLimitStore.take('key', rate)).rejects.toMatchObject({ status: 503 })
    await expect.poll(() => log.lines).toContainEqual(expect.stringMatching(/Lost.*room bus/))
    server.thaw()
    await expect.poll(() => redis.roomBus.publish('again').then(() => heard)).toContain('again')
    expect(heard.slice(0, 2)).toEqual(['connect', 'connect'])
  })

  test('a listener that joins during an outage starts when it ends, and may throw', async () => {
    const server = await redisForTest()
    const log = recorder()
    const { roomBus } = await connect(server.url, { log })
    await server.pause()
    const heard = []
    roomBus.subscribe({
      onConnect() {},
      onMessage(text) {
        heard.push(text)
        throw new Error('A fault in the listener')
      },
    })
    await server.resume()
    await expect.poll(() => roomBus.publish('hello').then(() => heard.length)).toBeGreaterThan(1)
    expect(log.lines).toContain('A room bus listener failed')
  })

  test('a server that is out of memory gives 503', async () => {
    const { url } = await redisForTest(['--maxmemory', '1'])
    const app = await limitedApp((await connect(url)).rateLimitStore)
    expect((await app.fetch('/')).status).toBe(503)
  })
})
