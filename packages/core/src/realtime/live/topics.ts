import type { ChangeFeed, Tracked } from './change-feed.ts'

export interface Dependant {
  topics: readonly string[]
  /** `isShared` says that others are told of the same change, and may read the same. */
  invalidate(isShared: boolean): void
}

/** Which watches depend on what, so that a change finds them without looking at any other. */
export class Topics {
  readonly #feed: ChangeFeed
  readonly #all = new Set<Dependant>()
  readonly #byTopic = new Map<string, Set<Dependant>>()
  /** For each run under way, the changes that have come meanwhile: it is not yet known which concern it. */
  readonly #runs = new Set<ReadonlySet<string>[]>()
  #unsubscribe: (() => void) | undefined

  constructor(feed: ChangeFeed) {
    this.#feed = feed
  }

  add(dependant: Dependant): void {
    this.#all.add(dependant)
    this.#unsubscribe ??= this.#feed.subscribe((topics) => this.#hear(topics))
  }

  remove(dependant: Dependant): void {
    this.#index(dependant, [])
    this.#all.delete(dependant)
    if (this.#all.size > 0) return
    this.#unsubscribe?.()
    this.#unsubscribe = undefined
  }

  /** Runs `work`, and makes what it read all that `dependant` depends on. */
  async track<Result>(
    dependant: Dependant,
    work: () => Promise<Result>,
    mayShare: () => boolean,
  ): Promise<Tracked<Result>> {
    const missed: ReadonlySet<string>[] = []
    this.#runs.add(missed)
    try {
      const tracked = await this.#feed.track(work, mayShare)
      const topics = [...tracked.topics]
      if (this.#all.has(dependant)) this.#index(dependant, topics)
      if (missed.some((changed) => topics.some((topic) => changed.has(topic)))) dependant.invalidate(true)
      return tracked
    } finally {
      this.#runs.delete(missed)
    }
  }

  #index(dependant: Dependant, topics: readonly string[]): void {
    const kept = new Set(topics)
    for (const topic of dependant.topics) {
      if (kept.has(topic)) continue
      const dependants = this.#byTopic.get(topic)
      if (dependants?.delete(dependant) && dependants.size === 0) this.#byTopic.delete(topic)
    }
    dependant.topics = topics
    for (const topic of topics)
      this.#byTopic.set(topic, (this.#byTopic.get(topic) ?? new Set()).add(dependant))
  }

  #hear(topics: ReadonlySet<string> | undefined): void {
    if (!topics) {
      for (const dependant of this.#all) dependant.invalidate(true)
      return
    }
    for (const missed of this.#runs) missed.push(topics)
    for (const topic of topics)
      for (const dependant of this.#byTopic.get(topic) ?? []) dependant.invalidate(true)
  }
}
