import type { Readable } from 'node:stream'

/** The bytes of one part: counted against a limit, and open to a look at the start. */
export class PartBytes implements AsyncIterable<Buffer> {
  readonly #source: AsyncIterator<Buffer>
  readonly #explain: () => Error | undefined
  readonly #refuse: (limit: number) => Error
  readonly #held: Buffer[] = []
  #size = 0
  #state: 'fresh' | 'taken' | 'passed' = 'fresh'
  limit: number

  /** `explain` gives the failure of the whole upload, if there is one. `refuse` makes a size that failure. */
  constructor(
    source: Readable,
    limit: number,
    explain: () => Error | undefined,
    refuse: (limit: number) => Error,
  ) {
    this.#source = source[Symbol.asyncIterator]()
    this.limit = limit
    this.#explain = explain
    this.#refuse = refuse
  }

  /** Reads ahead until `count` bytes wait in memory, or all there are, and gives how many do. */
  async fill(count: number): Promise<number> {
    this.#assertFresh()
    while (this.#size < count) {
      const chunk = await this.#pull()
      if (!chunk) break
      this.#held.push(chunk)
    }
    return this.#size
  }

  /** The first `count` bytes, left in place for the reader. */
  async peek(count: number): Promise<Buffer> {
    return Buffer.concat(this.#held, Math.min(count, await this.fill(count)))
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer, void> {
    this.#assertFresh()
    this.#state = 'taken'
    for (;;) {
      const chunk = this.#held.shift() ?? (await this.#pull())
      // A reader that was not awaited must fail, because what it has is not the whole part.
      if (this.#isPassed) throw this.#gone()
      if (!chunk) return
      yield chunk
    }
  }

  /** Reads past what is left, so that the next part can come. */
  async pass(): Promise<void> {
    this.#state = 'passed'
    while (await this.#pull());
  }

  get #isPassed(): boolean {
    return this.#state === 'passed'
  }

  #gone(): Error {
    return new Error('A part was read after the loop had moved on. Await each part before taking the next.')
  }

  #assertFresh(): void {
    if (this.#isPassed) throw this.#gone()
    if (this.#state === 'taken') throw new Error('A part can be read once only, and this one was.')
  }

  async #pull(): Promise<Buffer | undefined> {
    const next = await this.#source.next().catch((error: unknown) => {
      throw this.#explain() ?? error
    })
    const failure = this.#explain()
    if (failure) throw failure
    this.#size += next.done ? 0 : next.value.length
    if (this.#size > this.limit) throw this.#refuse(this.limit)
    return next.value
  }
}
