/** Milliseconds of work in one step. */
const TARGET = 20

/** How many rows the next step of a long task takes. It starts with one, and follows the time that steps have taken. */
export class StepSize {
  readonly #most: number
  #size = 1
  /** What a step takes however small it is, as for a slow commit or a distant server. Fewer rows would not save it. */
  #overhead = 0

  constructor(most: number) {
    this.#most = most
  }

  get rows(): number {
    return Math.floor(this.#size)
  }

  /** Notes that a step of so many rows took so many milliseconds. */
  record(rows: number, took: number): void {
    this.#overhead = this.rows === 1 ? took : Math.min(this.#overhead, took)
    const factor = Math.min(2, (TARGET + this.#overhead) / took)
    // A step that ran out of rows says nothing of a larger one.
    if (rows < this.rows && factor >= 1) return
    const size = rows < this.rows ? rows : this.#size
    this.#size = Math.max(1, Math.min(this.#most, size * factor))
  }
}
