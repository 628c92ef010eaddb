import { AsyncLocalStorage } from 'node:async_hooks'
import type { MaybePromise } from '../maybe-promise.ts'
import { clientKey } from './address-key.ts'
import type { HttpRequest } from './http-request.ts'
import { UNCOUNTED_TIME } from './server-time.ts'

/** Milliseconds for which callers are followed after the last sign of strain. */
const FOLLOWED_FOR = 10_000

const storage = new AsyncLocalStorage<HttpRequest>()
let following: NodeJS.Timeout | undefined
let running: HttpRequest | undefined
let runningSince = 0
let hasServed = false

/** Calls back when the code that is running, and all that it has made ready to run, is done or waits for something. */
export function afterMicrotasks(callback: () => void): void {
  void Promise.resolve().then(() => process.nextTick(callback))
}

function lap(next: HttpRequest | undefined): void {
  const now = performance.now()
  if (now - runningSince >= UNCOUNTED_TIME) running?.settings.time.charge(running, now - runningSince)
  running = next
  runningSince = now
}

function stop(): void {
  if (running) lap(undefined)
}

/** The request that some work is done for, as a store needs to know it. */
export class Caller {
  readonly #request: HttpRequest
  readonly client: string
  readonly method: string
  readonly path: string
  /** Names work that takes turns with other work. Many people can be behind one address, so there it goes by route. */
  readonly lane: string

  constructor(request: HttpRequest) {
    this.#request = request
    this.client = request.payer ?? clientKey(request)
    this.method = request.method
    this.path = request.path
    if (!request.isHandled) this.lane = `${this.client} guards`
    else
      this.lane = this.client.startsWith('account ') ? this.client : `${this.client} ${request.route?.path}`
  }

  /** Counts work that was done for it elsewhere. */
  charge(milliseconds: number): void {
    this.#request.settings.time.charge(this.#request, milliseconds)
  }

  /** Counts what runs from now until it next waits. */
  resume(): void {
    lap(this.#request)
    afterMicrotasks(stop)
  }
}

/** Known only for work that began after `followCallers`. */
export function currentCaller(): Caller | undefined {
  const request = following && storage.getStore()
  return request && !request.hasEnded ? new Caller(request) : undefined
}

/** Call on a sign of strain. Before Node.js 24, following slows every promise in the process, so it is not always on. */
export function followCallers(): void {
  following ??= setTimeout(() => {
    following = undefined
    storage.disable()
  }, FOLLOWED_FOR).unref()
  following.refresh()
}

/** Whether this process has handled a request, and so is no script. */
export function hasCallers(): boolean {
  return hasServed
}

export function asCaller<Result>(request: HttpRequest, work: () => Result): Result {
  return following ? storage.run(request, work) : work()
}

/** Runs a handler, and counts its time until it first waits. */
export function timed<Result>(request: HttpRequest, work: () => MaybePromise<Result>): MaybePromise<Result> {
  hasServed = true
  lap(request)
  const result = asCaller(request, work)
  if (result instanceof Promise) afterMicrotasks(stop)
  else stop()
  return result
}

/** For a need that takes something scarce, such as a lock: the request must not wait for its turn while holding that. */
export async function inTurn<Result>(request: HttpRequest, take: () => Promise<Result>): Promise<Result> {
  const turn = request.settings.time.admit(request)
  const refusal = turn && (await turn)
  if (refusal) throw refusal
  return asCaller(request, take)
}
