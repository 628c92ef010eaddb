import type { Middleware } from 'firesteel'
import { type RateLimitOptions, rateLimit } from 'firesteel/middleware'
import type { Services } from './services.ts'

/** A rate limit that counts in the app's store, and that `RATE_LIMITS=off` lifts. */
export function limit({ config, rateLimits }: Services, options: RateLimitOptions): Middleware {
  return rateLimit({ ...options, store: rateLimits, ...(!config.RATE_LIMITS && { skip: () => true }) })
}
