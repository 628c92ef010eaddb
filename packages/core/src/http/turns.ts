import { Line } from './line.ts'

/** A queue in which clients take turns. Each one's own items keep their order. */
export class Turns<Item> {
  /** Next in turn first. */
  readonly #lines = new Map<string | undefined, Line<Item>>()
  readonly #ahead = new Line<Item>()

  get first(): Item | undefined {
    return this.#ahead.first ?? this.#lines.values().next().value?.first
  }

  /** All that is nobody's counts as one client's. */
  push(item: Item, client: string | undefined): void {
    const line = this.#lines.get(client) ?? new Line<Item>()
    this.#lines.set(client, line)
    line.push(item)
  }

  /** Puts an item before everyone's. */
  unshift(item: Item): void {
    this.#ahead.unshift(item)
  }

  shift(): Item | undefined {
    const next = this.#lines.entries().next().value
    if (this.#ahead.first || !next) return this.#ahead.shift()
    const [client, line] = next
    const item = line.shift()
    if (line.first && this.#lines.size === 1) return item
    this.#lines.delete(client)
    if (line.first) this.#lines.set(client, line)
    return item
  }
}
