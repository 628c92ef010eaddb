/** Spaces events out, after a burst. Nothing is refused: each is told how long to wait. */
export class Pace {
  readonly #gap: number
  readonly #credit: number
  #dueAt = Number.NEGATIVE_INFINITY

  constructor(perSecond: number, burst: number) {
    this.#gap = 1000 / perSecond
    this.#credit = this.#gap * burst
  }

  /** Books the next place, and gives the milliseconds until it. */
  book(): number {
    const now = performance.now()
    this.#dueAt = Math.max(this.#dueAt, now - this.#credit) + this.#gap
    return this.#dueAt - now
  }
}
