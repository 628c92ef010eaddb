import type { Logger, RoomBus } from 'firesteel'
import type { RateLimitStore } from 'firesteel/middleware'
import { Link } from './link.ts'
import { redisRateLimitStore } from './rate-limit-store.ts'
import { parseRedisUrl } from './redis-url.ts'
import { RedisRoomBus } from './room-bus.ts'

export interface RedisOptions {
  /** Starts every key and channel, to keep apps on one server apart. Default `firesteel:`. */
  prefix?: string | undefined
  /** Milliseconds to wait for a connection or an answer. Default 3,000. */
  timeout?: number | undefined
  /** The most commands that may await an answer. Past it, more fail at once. Default 10,000. */
  maxPending?: number | undefined
  /** Hears when the connection is lost and when it is back. */
  log?: Pick<Logger, 'info' | 'warn'> | undefined
}

/** What an app's instances share through Redis. While the server is out of reach, calls reject with a 503. */
export interface RedisConnection {
  /** Host and port, without the password. */
  readonly name: string
  /** For `rateLimit({ store })`. */
  readonly rateLimitStore: RateLimitStore
  /** For `roomHub({ bus })`. */
  readonly roomBus: RoomBus
  /** Resolves if the server answers: a readiness check. */
  ping(): Promise<void>
  /** Ends every connection, those of the bus's listeners too. */
  close(): Promise<void>
}

/** Connects to a `redis://` or `rediss://` URL. It rejects if the first attempt fails; later breaks mend themselves. */
export async function connectRedis(url: string, options: RedisOptions = {}): Promise<RedisConnection> {
  const { prefix = 'firesteel:', timeout = 3000, maxPending = 10_000, log } = options
  for (const [option, value] of Object.entries({ timeout, maxPending })) {
    if (!Number.isInteger(value) || value < 1 || value >= 2 ** 31) {
      throw new RangeError(
        `connectRedis(): ${option} must be a whole number from 1 to 2,147,483,647, not ${value}.`,
      )
    }
  }
  const address = parseRedisUrl(url)
  const settings = { address, timeout, maxPending, log }
  const link = new Link(settings, 'commands')
  try {
    await link.open()
  } catch (cause) {
    await link.close()
    const reason = (cause as Error).message.replace(/\.$/, '')
    throw new Error(
      `Cannot use Redis at ${address.name}: ${reason}. Check that it is running, and its URL.`,
      { cause },
    )
  }
  const roomBus = new RedisRoomBus(link, settings, prefix)
  return {
    name: address.name,
    rateLimitStore: redisRateLimitStore(link, `${prefix}rate:`),
    roomBus,
    async ping() {
      await link.run((client) => client.ping())
    },
    async close() {
      await Promise.all([roomBus.close(), link.close()])
    },
  }
}
