/** A job that holds its place for this many milliseconds is slow. */
const SLOW_AFTER = 1000

interface Place {
  name: string
  isSlow: boolean
}

/** Shares a worker's places among the kinds of job. */
export class Places {
  readonly #count: number
  readonly #takesTurns: boolean
  readonly #taken = new Set<Place>()
  /** For each kind, how many jobs had started when its latest did. */
  readonly #lastTurns = new Map<string, number>()
  #turns = 0

  /** A single place is a promise that jobs run in order and never overlap, so there kinds take no turns. */
  constructor(count: number, takesTurns: boolean) {
    this.#count = count
    this.#takesTurns = takesTurns && count > 1
  }

  /** How many jobs may start, and of which kinds. While slow jobs hold every place, an idle kind gets one more. */
  offer(names: string[]): { room: number; names: string[] } {
    const room = this.#count - this.#taken.size
    if (room > 0) return { room, names }
    const isStuck = this.#takesTurns && [...this.#taken].every(({ isSlow }) => isSlow)
    const running = this.#running()
    return { room: 1, names: isStuck ? names.filter((name) => !running.has(name)) : [] }
  }

  /**
   * How many of each kind to start, given the names of the due jobs, oldest first. A place goes to the kind with
   * the fewest running, and among those to the one whose last turn is longest ago.
   */
  share(due: string[], room: number): Map<string, number> {
    const running = this.#running()
    const line = due.map((name) => ({
      name,
      load: countIn(running, name),
      lastTurn: this.#lastTurns.get(name) ?? 0,
    }))
    if (this.#takesTurns) line.sort((a, b) => a.load - b.load || a.lastTurn - b.lastTurn)
    const shares = new Map<string, number>()
    for (const { name } of line.slice(0, room)) countIn(shares, name)
    return shares
  }

  /** Gives a function that frees the place. */
  take(name: string, onSlow?: () => void): () => void {
    const place = { name, isSlow: false }
    this.#taken.add(place)
    this.#lastTurns.set(name, ++this.#turns)
    const timer = setTimeout(() => {
      place.isSlow = true
      onSlow?.()
    }, SLOW_AFTER).unref()
    return () => {
      clearTimeout(timer)
      this.#taken.delete(place)
    }
  }

  #running(): Map<string, number> {
    const counts = new Map<string, number>()
    for (const { name } of this.#taken) countIn(counts, name)
    return counts
  }
}

function countIn(counts: Map<string, number>, name: string): number {
  const count = (counts.get(name) ?? 0) + 1
  counts.set(name, count)
  return count
}
