/** Requests within a twentieth of the window share a slot, which bounds a key's memory whatever its limit. */
const SLOTS = 20

/** Counts recent requests. A slot expires with its latest request, so no stretch of time ever admits too many. */
export class SlidingWindow {
  readonly #length: number
  /** Time, count, time, count; oldest first. */
  #slots: number[] = []
  #total = 0

  constructor(length: number) {
    this.#length = length
  }

  count(now: number): number {
    const slots = this.#slots
    while (slots.length > 0 && (slots[0] as number) + this.#length <= now) {
      this.#total -= slots[1] as number
      slots.splice(0, 2)
    }
    return this.#total
  }

  add(now: number): void {
    const slots = this.#slots
    const last = slots.length - 2
    const width = this.#length / SLOTS
    this.#total++
    if (last < 0) {
      // Most keys are seen once, and a first push would reserve room for many more.
      this.#slots = [now, 1]
    } else if (Math.floor((slots[last] as number) / width) === Math.floor(now / width)) {
      slots[last] = now
      slots[last + 1] = (slots[last + 1] as number) + 1
    } else {
      slots.push(now, 1)
    }
  }

  /** Milliseconds until the oldest slot expires. */
  wait(now: number): number {
    return Math.ceil(this.#length - (now - (this.#slots[0] ?? now)))
  }
}
