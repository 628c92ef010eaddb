import { onTestFinished } from 'vitest'
import { connectRedis, type RedisOptions } from '../src/index.ts'
import { startRedis } from './redis-server.ts'

/** A server that stops when the test ends. */
export async function redisForTest(settings?: string[]) {
  const server = await startRedis(settings)
  onTestFinished(() => server.stop())
  return server
}

/** A connection that closes when the test ends. */
export async function connect(url: string, options?: RedisOptions) {
  const redis = await connectRedis(url, { timeout: 20_000, ...options })
  onTestFinished(() => redis.close())
  return redis
}
