import type { ErrorBody } from 'firesteel'
import type { ConnectionState, ConnectionStatus } from './observable.ts'

export interface ReconnectOptions {
  /** The first and the longest wait between attempts, in milliseconds. Default 250 and 10,000. */
  backoff?: { min?: number | undefined; max?: number | undefined } | undefined
  /** Closes the connection for good. */
  signal?: AbortSignal | undefined
}

/** How one connection ended. With neither field, it is tried again. */
export interface Ending {
  error?: ErrorBody | undefined
  isFinished?: boolean
}

/** One connection, from dialling to its end. It must end soon after `signal` aborts. */
type Attempt = (signal: AbortSignal, onOpen: () => void) => Promise<Ending>

/** These ask for another try. Any other 4xx would only be given again. */
const PASSING = [408, 425, 426, 429]

export function isRefusal(error: ErrorBody | undefined): error is ErrorBody {
  return error !== undefined && error.status >= 400 && error.status < 500 && !PASSING.includes(error.status)
}

/** A wait that doubles, with jitter so that a restarted server does not meet all its clients at once. */
export function backoffDelay(
  failures: number,
  { min = 250, max = 10_000 }: ReconnectOptions['backoff'] = {},
): number {
  return Math.min(max, min * 2 ** Math.min(failures, 30)) * (0.5 + Math.random() / 2)
}

/** Keeps a connection up: one attempt after another, until it is refused or closed. */
export class Redialler implements ConnectionState {
  status: ConnectionStatus = 'connecting'
  error: ErrorBody | undefined
  /** The least wait, if the server has named one. */
  retry: number | undefined
  readonly #attempt: Attempt
  readonly #options: ReconnectOptions
  readonly #onChange: () => void
  #current: AbortController | undefined
  #timer: ReturnType<typeof setTimeout> | undefined
  #failures = 0

  constructor(attempt: Attempt, options: ReconnectOptions, onChange: () => void) {
    this.#attempt = attempt
    this.#options = options
    this.#onChange = onChange
  }

  start(): void {
    if (this.#options.signal?.aborted) {
      this.close()
    } else {
      this.#listen('addEventListener')
      this.#dial()
    }
  }

  /** Tries now, also after a refusal. An open connection is left alone. */
  readonly reconnect = (): void => {
    if (this.status === 'open' || this.status === 'closed') return
    if (this.status === 'refused') this.#set('reconnecting')
    this.start()
  }

  /** The system knows of a lost network long before a heartbeat would. */
  readonly #onOffline = (): void => this.#current?.abort()

  readonly close = (): void => this.#stop('closed')

  #listen(method: 'addEventListener' | 'removeEventListener'): void {
    globalThis[method]?.('online', this.reconnect)
    globalThis[method]?.('offline', this.#onOffline)
    this.#options.signal?.[method]('abort', this.close)
  }

  #hangUp(): void {
    const current = this.#current
    this.#current = undefined
    clearTimeout(this.#timer)
    current?.abort()
  }

  #dial(): void {
    this.#hangUp()
    const mine = new AbortController()
    this.#current = mine
    const onOpen = (): void => {
      this.#failures = 0
      this.#set('open')
    }
    const onEnd = ({ error, isFinished }: Ending): void => {
      if (this.#current !== mine) return
      if (isRefusal(error)) this.#stop('refused', error)
      else if (isFinished) this.close()
      else this.#wait()
    }
    this.#attempt(mine.signal, onOpen).then(onEnd, () => onEnd({}))
  }

  #wait(): void {
    this.#hangUp()
    const delay = Math.max(this.retry ?? 0, backoffDelay(this.#failures++, this.#options.backoff))
    this.#timer = setTimeout(() => this.#dial(), Math.min(delay, 2 ** 31 - 1))
    this.#set('reconnecting')
  }

  #stop(status: ConnectionStatus, error?: ErrorBody): void {
    this.#hangUp()
    this.#listen('removeEventListener')
    this.#set(status, error)
  }

  #set(status: ConnectionStatus, error?: ErrorBody): void {
    if (this.status === status) return
    this.status = status
    this.error = error
    this.#onChange()
  }
}
