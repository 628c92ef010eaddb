import { Redis } from 'ioredis'
import { describe, expect, onTestFinished, test } from 'vitest'
import { rateLimitStoreContract } from '../../core/test/rate-limit-store-contract.ts'
import { roomBusContract } from '../../core/test/room-bus-contract.ts'
import { connect, redisForTest } from '../test/connections.ts'
import { hasRedis } from '../test/redis-server.ts'

describe.skipIf(!hasRedis())('Redis', () => {
  rateLimitStoreContract('Redis', async () => {
    const { url } = await redisForTest()
    return [(await connect(url)).rateLimitStore, (await connect(url)).rateLimitStore]
  })

  roomBusContract(
    'Redis',
    async () => {
      const { url, restart } = await redisForTest()
      return { buses: [(await connect(url)).roomBus, (await connect(url)).roomBus], interrupt: restart }
    },
    { interruptions: true },
  )

  test('apps with another prefix or database number share nothing', async () => {
    const { url } = await redisForTest()
    const apps = [await connect(url), await connect(url, { prefix: 'other:' }), await connect(`${url}/3`)]
    const heard = apps.map(() => [])
    for (const [at, { roomBus }] of apps.entries()) {
      await new Promise((onConnect) =>
        roomBus.subscribe({ onConnect, onMessage: (text) => heard[at].push(text) }),
      )
    }
    for (const [at, app] of apps.entries()) {
      expect(await app.rateLimitStore.take('key', { limit: 1, window: 60_000 })).toMatchObject({
        allowed: true,
      })
      await app.roomBus.publish(`from ${at}`)
    }
    for (const app of apps) await app.roomBus.publish('end')
    await expect.poll(() => heard).toEqual(apps.map((_, at) => [`from ${at}`, 'end']))
  })

  test('a counter stays small, expires, and outlives a flush of the scripts', async () => {
    const { url } = await redisForTest()
    const { rateLimitStore } = await connect(url)
    const admin = new Redis(url)
    onTestFinished(() => admin.disconnect())
    const rate = { limit: 1_000_000, window: 60_000 }
    await Promise.all(Array.from({ length: 2000 }, () => rateLimitStore.take('key', rate)))
    expect(await admin.strlen('firesteel:rate:key')).toBeLessThan(500)
    expect(await admin.pttl('firesteel:rate:key')).toBeGreaterThan(0)
    await admin.script('FLUSH')
    expect(await rateLimitStore.take('key', rate)).toMatchObject({ remaining: rate.limit - 2001 })
  })
})
