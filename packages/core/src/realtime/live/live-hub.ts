import { clientKey } from '../../http/address-key.ts'
import type { HttpRequest } from '../../http/http-request.ts'
import { Pace } from '../pace.ts'
import type { ChangeFeed } from './change-feed.ts'
import { RecentJson } from './recent-json.ts'
import { Lane, RunQueue } from './run-queue.ts'
import { Topics } from './topics.ts'

export interface LiveLimits {
  /** Watches on one socket. Default 100. */
  perSocket: number
  /** Watches of one account on one instance, or of one address for those who are not signed in. Default 2,000. */
  perAccount: number
  /** Bytes in a result. Default 2 MiB. */
  result: number
  /** Reruns of one watch in a second. Those of an account may be five times as many. Default 20. */
  reruns: number
}

/** What the sockets of one account have between them. */
export interface Allowance {
  watches: number
  sockets: number
  readonly pace: Pace
  readonly lane: Lane
}

/** What all the sockets of one `live()` route share. */
export class LiveHub {
  readonly limits: LiveLimits
  readonly topics: Topics
  readonly queue = new RunQueue()
  readonly json = new RecentJson()
  readonly #allowances = new Map<string, Allowance>()
  readonly #warned = new Set<string>()

  constructor(feed: ChangeFeed, limits: LiveLimits) {
    this.limits = limits
    this.topics = new Topics(feed)
  }

  allowanceOf(request: HttpRequest): Allowance {
    const key = clientKey(request)
    const { reruns, perAccount } = this.limits
    const { time } = request.settings
    const allowance = this.#allowances.get(key) ?? {
      watches: 0,
      sockets: 0,
      pace: new Pace(reruns * 5, perAccount),
      lane: new Lane(() => time.debtOf(key)),
    }
    this.#allowances.set(key, allowance)
    allowance.sockets++
    request.defer(() => --allowance.sockets === 0 && this.#allowances.delete(key))
    return allowance
  }

  warnOf(tables: ReadonlySet<string>, request: HttpRequest): void {
    if (request.app.profile !== 'development') return
    for (const table of tables) {
      const warning = `GET ${request.route?.path ?? 'middleware'} is watched, and reads the table "${table}", which is not live. Pages will not see it change. In a migration, call makeLive(db, '${table}').`
      if (!this.#warned.has(warning)) request.app.log.warn(warning)
      this.#warned.add(warning)
    }
  }
}
