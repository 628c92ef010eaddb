/** How many requests one key may make. */
export interface Rate {
  /** The most in any `window`. */
  readonly limit: number
  /** In milliseconds. */
  readonly window: number
  /** The most in any one second. */
  readonly burst?: number | undefined
}

/** A store's answer about one request. */
export interface RateUsage {
  readonly allowed: boolean
  /** How many more the window has room for. */
  readonly remaining: number
  /** Milliseconds until there is room for one more. */
  readonly reset: number
}

/** Keeps the counts for `rateLimit`. */
export interface RateLimitStore {
  /** Counts a request if the rate has room for it, in one atomic step. A refused request is not counted. */
  take(key: string, rate: Rate): RateUsage | Promise<RateUsage>
}
