import type { HttpError } from '../../errors/http-error.ts'
import { errors } from '../../errors/kinds.ts'

/** A token bucket for one socket. */
export class RateBucket {
  readonly #rate: { messages: number; per: number }
  #tokens: number
  #filledAt = performance.now()

  constructor(rate: { messages: number; per: number }) {
    this.#rate = rate
    this.#tokens = rate.messages
  }

  /** Takes a token, or gives the error that says how long to wait for one. */
  take(): HttpError<429> | undefined {
    const { messages, per } = this.#rate
    const now = performance.now()
    this.#tokens = Math.min(messages, this.#tokens + ((now - this.#filledAt) * messages) / per)
    this.#filledAt = now
    if (this.#tokens >= 1) return void this.#tokens--
    return errors.tooManyRequests(`This socket takes ${messages} messages every ${per} ms. Slow down.`, {
      metadata: { retryAfterMs: Math.ceil(((1 - this.#tokens) * per) / messages) },
    })
  }
}
