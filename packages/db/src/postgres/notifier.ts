import { busy } from '../faults.ts'

interface Outgoing {
  payload: string
  resolve(): void
  reject(error: unknown): void
}

const largestBatch = 200
const longestQueue = 10_000

/** What was given to `Notifier.send`. */
export function messageOf(payload: string): string {
  return payload.slice(payload.indexOf(' ') + 1)
}

/** Sends messages in order. Those that arrive during one query go together in the next, as NOTIFY takes a global lock. */
export class Notifier {
  readonly #notify: (payloads: string[]) => Promise<unknown>
  readonly #queue: Outgoing[] = []
  #count = 0
  #sending = false

  constructor(notify: (payloads: string[]) => Promise<unknown>) {
    this.#notify = notify
  }

  send(message: string): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#queue.length >= longestQueue)
        throw busy(`${longestQueue} room messages are waiting to be sent`)
      // The number keeps equal messages apart: PostgreSQL sends only one of those in a transaction.
      this.#queue.push({ payload: `${this.#count++ % largestBatch} ${message}`, resolve, reject })
      if (!this.#sending) void this.#flush()
    })
  }

  async #flush(): Promise<void> {
    this.#sending = true
    while (this.#queue.length > 0) {
      const batch = this.#queue.splice(0, largestBatch)
      try {
        await this.#notify(batch.map(({ payload }) => payload))
        for (const { resolve } of batch) resolve()
      } catch (error) {
        // Those behind would each wait as long for the same answer.
        for (const { reject } of [...batch, ...this.#queue.splice(0)]) reject(error)
      }
    }
    this.#sending = false
  }
}
