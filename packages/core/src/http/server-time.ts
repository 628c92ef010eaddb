import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import type { HttpError } from '../errors/http-error.ts'
import { errors } from '../errors/kinds.ts'
import { DEFAULT_TIME } from '../input/limits.ts'
import { clientKey } from './address-key.ts'
import type { HttpRequest } from './http-request.ts'

/** Milliseconds of work that are not counted. The limits on calls bound those. */
export const UNCOUNTED_TIME = 3

// A cost is kept as the milliseconds that it takes a client to earn it. So are these.
const IN_HAND = 10_000
/** So whoever waits for each reply before the next request is never refused, however slow the route. */
const DEAREST_REQUEST = 5000
const LONGEST_WAIT = 10_000
const DEEPEST_DEBT = 30_000

/** For this long after a request, its client counts as present. */
const PRESENCE = 5000
const WARNING_INTERVAL = 60_000

interface Waiter {
  readonly request: HttpRequest
  resolve(refusal: HttpError | undefined): void
}

const routeOf = ({ method, route }: HttpRequest): string => `${method} ${route?.path}`
const rateOf = ({ limits }: HttpRequest): number => limits.time ?? DEFAULT_TIME

/** What one account or address has spent lately. */
class Budget {
  readonly client: string
  /** What each route that was costly for this client has cost. Its other routes never wait. */
  readonly costs = new Map<string, number>()
  readonly line: Waiter[] = []
  /** When all that was spent will have been earned. */
  earnedAt = 0
  warnedAt = Number.NEGATIVE_INFINITY

  constructor(client: string) {
    this.client = client
  }

  /** Milliseconds until it has time in hand again. It is negative while it has some. */
  get debt(): number {
    return this.earnedAt - performance.now() - IN_HAND
  }

  likelyCostOf({ request }: Waiter): number {
    return this.costs.get(routeOf(request)) ?? 0
  }

  spend(cost: number): void {
    const now = performance.now()
    this.earnedAt = Math.min(Math.max(this.earnedAt, now) + cost, now + IN_HAND + DEEPEST_DEBT)
  }
}

/** Shares an app's time between its clients, by the `time` limit. */
export class ServerTime {
  readonly #budgets = new Map<string, Budget>()
  /** The last two clients that differ, and when the earlier one was seen. */
  #latest = { client: '', at: Number.NEGATIVE_INFINITY }
  #other = this.#latest

  /** Milliseconds that a client's watches must wait. */
  debtOf(client: string): number {
    return this.#budgets.get(client)?.debt ?? 0
  }

  charge(request: HttpRequest, milliseconds: number): void {
    if (milliseconds < UNCOUNTED_TIME || rateOf(request) === Number.POSITIVE_INFINITY) return
    const budget = this.#budgetOf(request.payer ?? clientKey(request))
    const route = routeOf(request)
    request.timeCost = Math.min(request.timeCost + (milliseconds * 1000) / rateOf(request), DEAREST_REQUEST)
    budget.spend(Math.max(0, request.timeCost - request.timePaid))
    request.timePaid = Math.max(request.timePaid, request.timeCost)
    budget.costs.set(route, Math.max(budget.costs.get(route) ?? 0, request.timeCost))
    if (budget.debt > 0) this.#warn(budget, request)
  }

  /** Gives nothing if the request may go on at once. Otherwise it resolves at its turn, or to a 429. */
  admit(request: HttpRequest): Promise<HttpError | undefined> | undefined {
    if (this.#budgets.size === 0 || request.holdsLock) return undefined
    const client = request.payer ?? clientKey(request)
    if (client !== this.#latest.client) this.#other = this.#latest
    this.#latest = { client, at: performance.now() }
    const budget = this.#budgets.get(client)
    // A watch has waited before its guards ran.
    if (!budget?.costs.has(routeOf(request)) || request.payer || request.turnOf === client) return undefined
    request.turnOf = client
    return new Promise((resolve) => {
      if (budget.line.push({ request, resolve }) === 1) void this.#serve(budget)
    })
  }

  /** One to each turn of the event loop, so that other clients' requests get in between. */
  async #serve(budget: Budget): Promise<void> {
    const { line } = budget
    while (line.length > 0) {
      await nextTurn()
      const { request } = line[0] as Waiter
      // Time that nobody else wants is free.
      if (budget.debt > 0 && (request.app.isClosing || !this.#hasCompany(budget.client)))
        budget.earnedAt -= budget.debt
      else if (budget.debt > 0) {
        this.#warn(budget, request)
        await sleep(Math.min(budget.debt, 100))
        this.#refuseHopeless(budget)
        continue
      }
      this.#start(budget, line.shift() as Waiter)
    }
  }

  /** What it is likely to cost is paid first, since the next may start before that is known. */
  #start(budget: Budget, waiter: Waiter): void {
    const { request, resolve } = waiter
    const cost = budget.likelyCostOf(waiter)
    budget.spend(cost)
    request.timePaid += cost
    let isSettled = false
    const settle = (): void => {
      if (isSettled) return
      isSettled = true
      budget.earnedAt -= request.timePaid - request.timeCost
      request.timePaid = request.timeCost
      const likely = (budget.likelyCostOf(waiter) + request.timeCost) / 2
      const isCheap = (likely * rateOf(request)) / 1000 < UNCOUNTED_TIME && budget.debt < 0
      if (isCheap) budget.costs.delete(routeOf(request))
      else budget.costs.set(routeOf(request), likely)
    }
    // A stream or a socket ends long after its handler has answered.
    request.beforeReply(settle)
    request.defer(settle)
    resolve(undefined)
  }

  #refuseHopeless(budget: Budget): void {
    const { line, debt } = budget
    if (debt <= 0) return
    let hopeful = 0
    for (let wait = debt; wait <= LONGEST_WAIT && hopeful < line.length; hopeful++)
      wait += budget.likelyCostOf(line[hopeful] as Waiter)
    for (const { request, resolve } of line.splice(hopeful)) {
      const message = 'This account or address has used its share of the server’s time. Try again shortly.'
      const headers = { 'retry-after': String(Math.ceil(Math.max(debt, LONGEST_WAIT) / 1000)) }
      const metadata = { limit: rateOf(request) }
      resolve(errors.tooManyRequests(message, { code: 'TIME_LIMIT', metadata, headers }))
    }
  }

  #hasCompany(client: string): boolean {
    const { at } = this.#latest.client === client ? this.#other : this.#latest
    return performance.now() - at < PRESENCE
  }

  #warn(budget: Budget, request: HttpRequest): void {
    if (performance.now() - budget.warnedAt < WARNING_INTERVAL) return
    budget.warnedAt = performance.now()
    const { client, costs } = budget
    const [route = routeOf(request)] = [...costs].sort((a, b) => b[1] - a[1])[0] ?? []
    request.app.log.warn(
      { client, route },
      `${client} has used more than its ${rateOf(request)} ms of server time a second, most lately on ${route}. Its watches and slow requests wait. Make that route quicker, or raise limits.time.`,
    )
  }

  #budgetOf(client: string): Budget {
    const known = this.#budgets.get(client)
    if (known) return known
    const budget = new Budget(client)
    this.#budgets.set(client, budget)
    const timer = setInterval(() => {
      if (budget.line.length > 0 || budget.earnedAt > performance.now()) return
      this.#budgets.delete(client)
      clearInterval(timer)
    }, 1000).unref()
    return budget
  }
}
