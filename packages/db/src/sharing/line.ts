/** A first-in, first-out queue. `Array.shift` copies a long array, which would make a big backlog quadratic. */
export class Line<Item> {
  /** Reversed, so that the first item is the cheap one to remove. */
  #front: Item[] = []
  #back: Item[] = []

  get first(): Item | undefined {
    return this.#front.at(-1) ?? this.#back[0]
  }

  push(item: Item): void {
    this.#back.push(item)
  }

  unshift(item: Item): void {
    this.#front.push(item)
  }

  shift(): Item | undefined {
    if (this.#front.length === 0) [this.#front, this.#back] = [this.#back.reverse(), this.#front]
    return this.#front.pop()
  }
}
