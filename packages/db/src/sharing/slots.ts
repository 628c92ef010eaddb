import { afterMicrotasks, type Caller, followCallers } from 'firesteel/internal'
import { busy } from '../faults.ts'
import { Line } from './line.ts'

/** Milliseconds for which a slot is held, with others waiting, before it matters whose work is whose. */
const STRAIN = 25

/** One connection or thread, held until it is released. */
export interface Slot {
  release(): void
}

interface Waiter {
  readonly isUrgent: boolean
  /** Undefined once it has given up. */
  give: ((slot: Slot) => void) | undefined
}

interface Lane {
  readonly name: string
  readonly isWrite: boolean
  readonly waiting: Line<Waiter>
  held: number
}

let isUrgentNow = false

/** Call just before code is given a large result. Its later queries go first in their lane, so that few hold one at once. */
export function hurryWhatFollows(): void {
  if (isUrgentNow) return
  isUrgentNow = true
  afterMicrotasks(() => {
    isUrgentNow = false
  })
}

/** Writes that wait for one row's lock come from many clients, and mostly by one path. */
function laneOf(caller: Caller | undefined, isWrite: boolean): string {
  if (!isWrite) return caller?.lane ?? 'reads'
  return caller ? `${caller.method} ${caller.path}` : 'writes'
}

/**
 * Hands out a fixed number of slots, to each lane of work in turn. The reserve is only for lanes that hold none,
 * and the very last slot only for a read, so neither a slow client nor a waiting lock can take them all.
 */
export class Slots {
  readonly #lanes = new Map<string, Lane>()
  /** The lanes in which someone waits, next in turn first. */
  readonly #turns = new Set<Lane>()
  readonly #held = new Set<Slot>()
  readonly #size: number
  readonly #reserve: number
  readonly #timeout: number | undefined
  #strainCheck: NodeJS.Timeout | undefined

  constructor(size: number, reserve: number, timeout?: number) {
    this.#size = size
    this.#reserve = reserve
    this.#timeout = timeout
  }

  take(caller: Caller | undefined, isWrite: boolean): Slot | Promise<Slot> {
    const name = laneOf(caller, isWrite)
    const lane = this.#lanes.get(name) ?? { name, isWrite, waiting: new Line<Waiter>(), held: 0 }
    this.#lanes.set(name, lane)
    const isUrgent = isUrgentNow
    if (this.#hasRoomFor(lane)) return this.#grant(lane, isUrgent)
    this.#checkForStrain()
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        waiter.give = undefined
        this.#tidy(lane)
        reject(busy(`no connection came free in ${this.#timeout} ms`))
      }
      const timer = this.#timeout === undefined ? undefined : setTimeout(giveUp, this.#timeout)
      const give = (slot: Slot): void => {
        clearTimeout(timer)
        resolve(slot)
      }
      const waiter: Waiter = { isUrgent, give }
      if (isUrgent) lane.waiting.unshift(waiter)
      else lane.waiting.push(waiter)
      this.#turns.add(lane)
    })
  }

  #hasRoomFor({ held, isWrite }: Lane): boolean {
    const free = this.#size - this.#held.size
    return free > this.#reserve || (held === 0 && free > (isWrite ? 1 : 0))
  }

  #grant(lane: Lane, isUrgent: boolean): Slot {
    const release = (): void => {
      if (!this.#held.delete(slot)) return
      lane.held--
      this.#tidy(lane)
      if (isUrgent) hurryWhatFollows()
      this.#serve()
    }
    const slot = { release }
    this.#held.add(slot)
    lane.held++
    return slot
  }

  #serve(): void {
    for (const lane of this.#turns) {
      if (this.#held.size === this.#size) return
      if (!this.#hasRoomFor(lane)) continue
      const { give, isUrgent } = lane.waiting.shift() as Waiter
      give?.(this.#grant(lane, isUrgent))
      this.#turns.delete(lane)
      this.#turns.add(lane)
      this.#tidy(lane)
    }
  }

  #tidy(lane: Lane): void {
    while (lane.waiting.first && !lane.waiting.first.give) lane.waiting.shift()
    if (lane.waiting.first) return
    this.#turns.delete(lane)
    if (lane.held === 0) this.#lanes.delete(lane.name)
  }

  #checkForStrain(): void {
    if (this.#strainCheck) return
    const [oldest] = this.#held
    this.#strainCheck = setTimeout(() => {
      this.#strainCheck = undefined
      if (this.#held.has(oldest as Slot)) followCallers()
      if (this.#turns.size > 0) this.#checkForStrain()
    }, STRAIN).unref()
  }
}
