import { inspect } from 'node:util'
import { Redis } from 'ioredis'
import { describe, expect, onTestFinished, test } from 'vitest'
import { connect, redisForTest } from '../test/connections.ts'
import { hasRedis } from '../test/redis-server.ts'
import { connectRedis } from './index.ts'

test.each([
  ['', 'is malformed'],
  ['redis://:hunter2#x@127.0.0.1:1', 'is malformed'],
  ['postgres://:hunter2@127.0.0.1:1', 'another scheme'],
  ['redis://', 'no host'],
  ['redis://:hunter2@127.0.0.1:1/app', 'not a database number'],
  ['redis://:hunter2@127.0.0.1:1?tls=true', 'has a query'],
  ['redis://:hunter2%@127.0.0.1:1', 'stray %'],
])('the URL "%s" is refused before any connection, without its password', async (url, fault) => {
  const error = await connectRedis(url).catch((thrown) => thrown)
  expect(error.message).toContain(fault)
  expect(inspect(error)).not.toContain('hunter2')
})

describe.skipIf(!hasRedis())('connecting', () => {
  test('a password is percent-decoded, and a wrong one is named but not shown', async () => {
    const { url } = await redisForTest(['--requirepass', 'p@ss/word'])
    const withPassword = (password) => url.replace('//', `//:${password}@`)
    const redis = await connect(withPassword('p%40ss%2Fword'))
    await redis.ping()
    expect(`redis://${redis.name}`).toBe(url)
    const error = await connectRedis(withPassword('hunter2')).catch((thrown) => thrown)
    expect(error.message).toMatch(/^Cannot use Redis at 127\.0\.0\.1:\d+: WRONGPASS/)
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2')
    await expect(connectRedis(url)).rejects.toThrow('NOAUTH')
  })

  test('a database that does not exist, a server that is down and a bad option each stop the launch', async () => {
    const server = await redisForTest()
    await expect(connectRedis(`${server.url}/99`)).rejects.toThrow('DB index is out of range')
    await expect(connectRedis(server.url, { timeout: 0 })).rejects.toThrow('timeout must be')
    await server.pause()
    await expect(connectRedis(server.url)).rejects.toThrow(/ECONNREFUSED.*Check that it is running/)
  })

  test('close finishes what is under way, ends every connection and can be repeated', async () => {
    const { url } = await redisForTest()
    const admin = new Redis(url)
    onTestFinished(() => admin.disconnect())
    const redis = await connect(url)
    const listener = { onConnect() {}, onMessage() {} }
    await new Promise((onConnect) => redis.roomBus.subscribe({ ...listener, onConnect }))
    redis.roomBus.subscribe(listener)
    const taking = redis.rateLimitStore.take('key', { limit: 1, window: 1000 })
    await redis.close()
    await redis.close()
    expect(await taking).toMatchObject({ allowed: true })
    await expect.poll(() => admin.info('clients')).toContain('connected_clients:1\r')
    await expect(redis.ping()).rejects.toMatchObject({ status: 503 })
    expect(() => redis.roomBus.subscribe(listener)).toThrow('is closed')
  })
})
