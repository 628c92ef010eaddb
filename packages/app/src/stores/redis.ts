import type { Logger, RoomBus } from 'firesteel'
import type { RateLimitStore } from 'firesteel/middleware'
import type { Settings } from '../settings.ts'
import { importOptional } from './optional-package.ts'

interface Redis {
  roomBus: RoomBus
  rateLimitStore: RateLimitStore
  ping(): Promise<unknown>
  close(): Promise<void>
}

interface RedisPackage {
  connectRedis(url: string, options: { log: Logger }): Promise<Redis>
}

/** With `REDIS_URL`, instances share rate limits and wake each other through Redis. */
export async function openRedis({ REDIS_URL }: Settings, log: Logger): Promise<Redis | undefined> {
  if (!REDIS_URL) return undefined
  const { connectRedis } = await importOptional<RedisPackage>('@firesteel/redis', 'REDIS_URL')
  return connectRedis(REDIS_URL, { log })
}
