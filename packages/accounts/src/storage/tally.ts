import type { Services } from '@firesteel/app'
import { measureIfClose, roomLeft, storageQuotaOf } from './room.ts'
import { addSent, type Holder, keyOf, ROW_BYTES } from './stored-bytes.ts'

const MOST_HOLDERS = 10_000
const LARGEST_STEP = 1024 ** 2

/** Adds up in memory what each holder is sent, so that the database is asked only once a step. */
export class Tally {
  static readonly #all = new WeakMap<Services, Tally>()
  readonly #services: Services
  readonly #step: number
  /** What has been sent since the last look, for those that then had room. Losing one loses less than a step. */
  readonly #sent = new Map<string, number>()

  static of(services: Services): Tally {
    const tally = Tally.#all.get(services) ?? new Tally(services)
    Tally.#all.set(services, tally)
    return tally
  }

  constructor(services: Services) {
    this.#services = services
    this.#step = Math.min(LARGEST_STEP, storageQuotaOf(services) / 100)
  }

  hadRoom(holder: Holder): boolean {
    return this.#sent.has(keyOf(holder))
  }

  async hasRoom(holder: Holder): Promise<boolean> {
    if (this.hadRoom(holder)) return true
    const room = await roomLeft(this.#services.db, this.#services, holder)
    await measureIfClose(this.#services, holder, room)
    if (room <= 0) return false
    if (!this.hadRoom(holder)) this.#sent.set(keyOf(holder), 0)
    if (this.#sent.size > MOST_HOLDERS) this.#sent.delete(this.#sent.keys().next().value ?? '')
    return true
  }

  /** Counts one more row. At the end of a step it stores the sum, and gives the promise of that, which never rejects. */
  add(holder: Holder, bytes: number): Promise<unknown> | undefined {
    const key = keyOf(holder)
    const sum = (this.#sent.get(key) ?? 0) + bytes + ROW_BYTES
    if (sum < this.#step && this.#sent.has(key)) return void this.#sent.set(key, sum)
    this.#sent.delete(key)
    const { db, log } = this.#services
    return addSent(db, holder, sum).catch((err) => log.warn({ err }, 'What was stored could not be counted'))
  }
}
