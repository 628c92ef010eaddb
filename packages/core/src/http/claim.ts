import type { HttpError } from '../errors/http-error.ts'
import { errors } from '../errors/kinds.ts'
import { defaultMemory } from '../input/limits.ts'
import { clientKey } from './address-key.ts'
import type { HttpRequest } from './http-request.ts'

/** Less than this is not counted: a request's head may take as much, and most requests then cost nothing here. */
export const UNCOUNTED = 16 * 1024
/** Up to this size a claim may use room that larger ones must leave free. */
const MODEST = 128 * 1024

/** What one account or address holds. */
interface Share {
  readonly client: string
  bytes: number
  connections: number
}

/** What an app holds in memory for its clients, in all and for each. */
export class Ledger {
  readonly #shares = new Map<string, Share>()
  readonly #limit: number | undefined
  #total = 0

  constructor(limit: number | undefined) {
    this.#limit = limit
  }

  shareOf(client: string): Share {
    let share = this.#shares.get(client)
    if (!share) {
      share = { client, bytes: 0, connections: 0 }
      this.#shares.set(client, share)
    }
    return share
  }

  add(share: Share, bytes: number): void {
    const others = this.heldBeside(share)
    share.bytes += bytes
    this.#total = others + this.#weightOf(share)
    if (share.bytes === 0) this.#shares.delete(share.client)
  }

  heldBeside(share: Share): number {
    return this.#total - this.#weightOf(share)
  }

  /** A raised limit may let one body be larger than all the room there is. The others must still get in. */
  #weightOf({ bytes }: Share): number {
    return Math.min(bytes, Math.floor((this.#limit ?? defaultMemory()) * 0.8))
  }
}

export function noRoom(request: HttpRequest): HttpError<503> {
  return errors.unavailable('The server holds as much for this client as it can. Try again shortly.', {
    code: 'MEMORY_LIMIT',
    metadata: { limit: request.limits.memory ?? defaultMemory() },
    headers: { 'retry-after': '1' },
  })
}

/** Memory that is held for a client. It counts against the `memory` limit until its request ends. */
export class Claim {
  readonly #request: HttpRequest
  #size = 0
  #counted = 0
  #share: Share | undefined
  #state: 'fresh' | 'awaitsEnd' | 'ended'

  /** One that outlasts its request must be ended by hand. */
  constructor(request: HttpRequest, options?: { outlastsRequest: boolean }) {
    this.#request = request
    this.#state = options?.outlastsRequest ? 'awaitsEnd' : 'fresh'
  }

  get size(): number {
    return this.#size
  }

  /** Undefined while nothing is counted. */
  get share(): Share | undefined {
    return this.#share
  }

  /**
   * A client may hold as much as stays free. So one alone gets half, two get a third each, and there is room
   * for the next. No claim weighs over an eighth against itself, so what a raised limit lets in can be served.
   */
  get fits(): boolean {
    return this.#isWithin(this.#size <= MODEST ? 3 : 1, 1 / 8)
  }

  /** Whether there is room to spare for what could as well go to disk. */
  get fitsEasily(): boolean {
    return this.#isWithin(1 / 4, Number.POSITIVE_INFINITY)
  }

  /** Records what is held now, and says whether that fits. */
  resize(size: number): boolean {
    this.#size = size
    const counted = size < UNCOUNTED || this.#state === 'ended' ? 0 : size
    if (counted === 0 && this.#counted === 0) return true
    const request = this.#request
    const { ledger } = request.settings
    this.#share ??= ledger.shareOf(clientKey(request))
    ledger.add(this.#share, counted - this.#counted)
    this.#counted = counted
    if (counted === 0) this.#share = undefined
    if (this.#state === 'fresh') {
      this.#state = 'awaitsEnd'
      request.defer(() => this.end())
    }
    return this.fits
  }

  /** Adds what is about to be held, or throws a 503. */
  take(bytes: number): void {
    if (this.resize(this.#size + bytes) || bytes === 0) return
    this.giveBack(bytes)
    throw noRoom(this.#request)
  }

  giveBack(bytes: number): void {
    this.resize(this.#size - bytes)
  }

  end(): void {
    this.#state = 'ended'
    this.resize(0)
  }

  #isWithin(timesFree: number, heaviest: number): boolean {
    if (!this.#share) return true
    const { limits, settings } = this.#request
    const limit = limits.memory ?? defaultMemory()
    const held = this.#share.bytes - Math.max(0, this.#counted - limit * heaviest)
    return held <= timesFree * (limit - settings.ledger.heldBeside(this.#share) - held)
  }
}
