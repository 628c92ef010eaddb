import { setImmediate as nextTurn } from 'node:timers/promises'
import { afterMicrotasks, followCallers } from '../../http/caller.ts'

/** What the runs under way may weigh: all of them, and those of one lane. A run weighs 1 for each `UNIT` that it gives. */
const MOST_AT_ONCE = 32
const MOST_IN_LANE = 8
const UNIT = 64 * 1024
/** Milliseconds after which a slow run no longer keeps other lanes waiting. In its own, it then weighs `SLOW_WEIGHT`. */
const PATIENCE = 250
const SLOW_WEIGHT = 2
/** With more than this many runs waiting in one lane, it matters whose work is whose. */
const CROWD = 16
/** A lane that is full or without server time still starts a run after this many milliseconds, so that its page hears of a lost right. */
const LONGEST_PAUSE = 2000
/** Milliseconds of one turn of the event loop in which runs are started. */
const SLICE = 5

interface Run {
  readonly weight: number
  start(): Promise<unknown>
}

/** The runs of one account or address. */
export class Lane {
  readonly waiting = new Set<Run>()
  weight = 0
  /** When a run last began or ended. */
  activeAt = 0
  /** Milliseconds until it has server time again. */
  readonly debt: () => number

  constructor(debt: () => number) {
    this.debt = debt
  }
}

/** Starts runs a few to each turn of the event loop, from each lane in turn, so that many of them hold up nobody. */
export class RunQueue {
  /** Those that have a run waiting, next in turn first. */
  readonly #lanes = new Set<Lane>()
  #weight = 0
  #isStarting = false
  #recheck: NodeJS.Timeout | undefined

  /** `size` is what it is likely to give, in characters. */
  add<Result>(lane: Lane, size: number, run: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      lane.waiting.add({ weight: Math.ceil(size / UNIT) || 1, start: () => run().then(resolve, reject) })
      if (lane.waiting.size > CROWD) followCallers()
      this.#lanes.add(lane)
      void this.#startWaiting()
    })
  }

  async #startWaiting(): Promise<void> {
    if (this.#isStarting || this.#lanes.size === 0) return
    this.#isStarting = true
    for (let endsAt = 0; ; await new Promise<void>(afterMicrotasks)) {
      if (performance.now() > endsAt) {
        await nextTurn()
        endsAt = performance.now() + SLICE
      }
      const lane = this.#weight < MOST_AT_ONCE && this.#nextLane()
      if (!lane) break
      this.#start(lane)
    }
    this.#isStarting = false
  }

  #nextLane(): Lane | undefined {
    for (const lane of this.#lanes) {
      const hasPaused = performance.now() - lane.activeAt > LONGEST_PAUSE
      if (lane.debt() > 0 ? hasPaused && lane.weight === 0 : hasPaused || lane.weight < MOST_IN_LANE)
        return lane
      this.#recheck ??= setTimeout(() => {
        this.#recheck = undefined
        void this.#startWaiting()
      }, 50).unref()
    }
    return undefined
  }

  #start(lane: Lane): void {
    const run = lane.waiting.values().next().value as Run
    lane.waiting.delete(run)
    this.#lanes.delete(lane)
    if (lane.waiting.size > 0) this.#lanes.add(lane)
    lane.activeAt = performance.now()
    const held = { inAll: 0, inLane: 0 }
    const weigh = (inAll: number, inLane: number): void => {
      this.#weight += inAll - held.inAll
      lane.weight += inLane - held.inLane
      Object.assign(held, { inAll, inLane })
      void this.#startWaiting()
    }
    weigh(run.weight, run.weight)
    const timer = setTimeout(weigh, PATIENCE, 0, SLOW_WEIGHT)
    void run.start().then(() => {
      clearTimeout(timer)
      lane.activeAt = performance.now()
      weigh(0, 0)
    })
  }
}
