import { setTimeout as sleep } from 'node:timers/promises'
import type { HttpRequest } from '../../http/http-request.ts'
import { Pace } from '../pace.ts'
import type { LinkSettings } from './socket-options.ts'

/** How many sockets' worth of a route's `rate` one account has. */
const SOCKETS = 5

export type AwaitTurn = () => Promise<void> | undefined

const byRoute = new WeakMap<object, Map<unknown, { pace: Pace; sockets: number }>>()

/**
 * Gives a function to await before each message, so that opening more sockets does not multiply a rate without
 * end. Those who are not signed in are left out, since many may share an address.
 */
export function accountPace(request: HttpRequest, settings: LinkSettings): AwaitTurn | undefined {
  const { rate } = settings
  const { account } = request
  if (!rate || account === undefined) return undefined
  const accounts = byRoute.get(settings) ?? new Map()
  byRoute.set(settings, accounts)
  const burst = rate.messages * SOCKETS
  const shared = accounts.get(account) ?? { pace: new Pace((burst * 1000) / rate.per, burst), sockets: 0 }
  accounts.set(account, shared)
  shared.sockets++
  request.defer(() => {
    setTimeout(() => --shared.sockets === 0 && accounts.delete(account), rate.per).unref()
  })
  return () => {
    const delay = shared.pace.book()
    return delay > 0 ? sleep(delay, undefined, { ref: false }) : undefined
  }
}
