import { setTimeout as sleep } from 'node:timers/promises'
import { toHttpError } from '../../errors/http-error.ts'
import type { HttpRequest } from '../../http/http-request.ts'
import { logError } from '../../replies/error-reply.ts'
import { census } from '../../tracing/census.ts'
import { Pace } from '../pace.ts'
import { type Answer, ask, refusal, requestLike } from './ask.ts'
import type { Allowance, LiveHub } from './live-hub.ts'
import type { Dependant } from './topics.ts'

const LONGEST_RETRY = 30_000
/** What a first result is taken to be, in characters. */
const UNKNOWN_SIZE = 128 * 1024

/** What a watch needs of its socket. */
export interface Outlet {
  readonly hub: LiveHub
  readonly request: HttpRequest
  readonly allowance: Allowance
  /** The answer as it can be sent: one that is too large becomes a refusal. */
  fit(answer: Answer): Answer
  /** Resolves once the client has room for more, and to false if the answer could not be held until then. */
  deliver(watch: Watch, answer: Answer): Promise<boolean>
}

/** One URL that a socket watches. It has one run or one unsent result at a time, and remembers if another is due. */
export class Watch implements Dependant {
  readonly id: string
  topics: readonly string[] = []
  route: string | undefined
  isEnded = false
  readonly target: string
  readonly #outlet: Outlet
  readonly #pace: Pace
  #digest = ''
  #size = UNKNOWN_SIZE
  #isBusy = false
  #due: 'none' | 'shared' | 'fresh' = 'none'
  /** Whether a run has got past the rate limits, which later ones are spared. */
  #isAdmitted = false
  #failures = 0
  #retry: NodeJS.Timeout | undefined
  #onRefreshed: (() => void)[] | undefined

  constructor(id: string, target: string, outlet: Outlet) {
    this.id = id
    this.target = target
    this.#outlet = outlet
    const { reruns } = outlet.hub.limits
    this.#pace = new Pace(reruns, reruns)
    outlet.hub.topics.add(this)
    census.watches.add(this)
    this.invalidate(false)
  }

  invalidate(isShared: boolean): void {
    if (this.#due !== 'fresh') this.#due = isShared ? 'shared' : 'fresh'
    if (!this.#isBusy) void this.#work()
  }

  /** Resolves once the result of a run that began after this call has been sent, or was no news. */
  refresh(): Promise<void> {
    return new Promise((resolve) => {
      this.#onRefreshed ??= []
      this.#onRefreshed.push(resolve)
      this.invalidate(false)
    })
  }

  end(): void {
    this.isEnded = true
    clearTimeout(this.#retry)
    this.#outlet.hub.topics.remove(this)
    census.watches.delete(this)
    for (const resolve of this.#onRefreshed ?? []) resolve()
  }

  async #work(): Promise<void> {
    const { hub, allowance } = this.#outlet
    this.#isBusy = true
    while (this.#due !== 'none' && !this.isEnded) {
      const delay = this.#digest && Math.max(this.#pace.book(), allowance.pace.book())
      if (delay && delay > 0) await sleep(delay, undefined, { ref: false })
      let waiting: (() => void)[] | undefined
      const answer = await hub.queue.add(allowance.lane, this.#size, async () => {
        const mayShare = this.#due === 'shared'
        this.#due = 'none'
        ;[waiting, this.#onRefreshed] = [this.#onRefreshed, undefined]
        return this.isEnded ? undefined : this.#run(mayShare)
      })
      if (answer && !this.isEnded) await this.#report(this.#outlet.fit(answer))
      for (const resolve of waiting ?? []) resolve()
    }
    this.#isBusy = false
  }

  async #run(mayShare: boolean): Promise<Answer> {
    const { hub, request: upgrade } = this.#outlet
    let request = upgrade
    const work = (): Promise<Answer> => {
      request = requestLike(upgrade, this.target)
      request.isRerun = this.#isAdmitted
      // A failure that goes on was logged when it began, and is again at the slow pace of retries.
      request.isMuted = this.#failures > 0 && mayShare
      if (mayShare) request.toJson = (value) => hub.json.of(this.target, value)
      return ask(request)
    }
    try {
      // What middleware and guards read is never shared.
      const { result, unfollowed } = await hub.topics.track(this, work, () => mayShare && request.isHandled)
      this.route = request.route?.path
      hub.warnOf(unfollowed, request)
      return result
    } catch (thrown) {
      const error = toHttpError(thrown)
      logError(error, request)
      return refusal(error, request)
    }
  }

  async #report(answer: Answer): Promise<void> {
    const { status, body, digest, retryAfter } = answer
    this.#size = body.length
    const isSent = digest === this.#digest || (await this.#outlet.deliver(this, answer))
    this.#digest = isSent ? digest : 'unsent'
    this.#isAdmitted ||= status !== 429
    clearTimeout(this.#retry)
    // No change may ever come to end these.
    this.#failures = !isSent || status === 429 || status >= 500 ? this.#failures + 1 : 0
    if (this.#failures === 0 || this.isEnded) return
    const backoff = Math.min(LONGEST_RETRY, 500 * 2 ** this.#failures) * (0.5 + Math.random() / 2)
    this.#retry = setTimeout(
      () => this.invalidate(false),
      Math.max(backoff, Math.min(retryAfter, 300_000)),
    ).unref()
  }
}
