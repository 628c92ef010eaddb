import { createLogger, type Logger, type LoggerOptions } from '../config/logger.ts'
import { currentProfile } from '../config/profile.ts'
import { messageOf } from '../errors/http-error.ts'
import { defaultLimits, type Limits, limitFaults } from '../input/limits.ts'
import type { MaybePromise } from '../maybe-promise.ts'
import { Ledger } from './claim.ts'
import type { HttpRequest } from './http-request.ts'
import { createKeyring, type Keyring, SHORTEST_SECRET } from './keyring.ts'
import { type PeerReader, peerReader, type TrustProxy } from './proxy-trust.ts'
import type { Reply } from './reply.ts'
import type { RouteInfo } from './route-info.ts'
import { ServerTime } from './server-time.ts'

export interface LaunchOptions {
  /** By default `FIRESTEEL_PROFILE`, else `NODE_ENV`, else `production`. Only `development` shows a 5xx's internals. */
  profile?: string | undefined
  /** For signed and encrypted cookies: 32 characters or more. Of several, the first seals and all open. */
  secretKey?: string | readonly string[] | undefined
  limits?: Partial<Limits> | undefined
  /** Whose forwarded headers count. By default nobody's. */
  trustProxy?: TrustProxy | undefined
  /** Which headers those proxies write: `X-Forwarded-*` (the default), `Forwarded`, or exactly those of a list. */
  proxyHeaders?: 'x-forwarded' | 'forwarded' | readonly string[] | undefined
  /** A pino logger of your own, or options for the built-in one. */
  log?: Logger | LoggerOptions | undefined
  /** The lowest status of error that is logged. Default 400 in development and 500 elsewhere. */
  logErrorsFrom?: number | undefined
  /** Whether the replies of one turn of the event loop are written together at its end. Default true. */
  batchReplies?: boolean | undefined
  /** Milliseconds that a shutdown waits for requests before it cuts them off. Default 10,000. */
  shutdownTimeout?: number | undefined
}

/** The running app, as a request sees it. */
export interface AppInfo {
  readonly profile: string
  readonly log: Logger
  readonly routes: readonly RouteInfo[]
  /** Whether a shutdown has begun. */
  readonly isClosing: boolean
  /** Calls `listener` when a shutdown begins, to end what would not end by itself. It returns a way to undo this. */
  onClose(listener: () => void): () => void
}

/** An app's options, checked and filled in. */
export class Settings implements AppInfo {
  readonly profile: string
  readonly limits: Readonly<Limits>
  readonly ledger: Ledger
  readonly time: ServerTime = new ServerTime()
  readonly keyring: Keyring | undefined
  readonly readPeer: PeerReader = peerReader(false, 'x-forwarded')
  readonly logErrorsFrom: number
  readonly shutdownTimeout: number
  readonly batchReplies: boolean
  /** What is wrong with the options. */
  readonly faults: string[]
  routes: readonly RouteInfo[] = []
  /** Takes a request through the app's pipeline. The launch sets it. */
  respond!: (request: HttpRequest) => MaybePromise<Reply>
  isClosing = false
  readonly #closeListeners = new Set<() => void>()
  #log: Logger | LoggerOptions

  constructor(options: LaunchOptions) {
    const secrets = [options.secretKey ?? []].flat()
    this.profile = options.profile ?? currentProfile()
    this.limits = { ...defaultLimits, ...options.limits }
    this.ledger = new Ledger(this.limits.memory)
    this.keyring = secrets.length > 0 ? createKeyring(secrets) : undefined
    this.logErrorsFrom = options.logErrorsFrom ?? (this.profile === 'development' ? 400 : 500)
    this.shutdownTimeout = options.shutdownTimeout ?? 10_000
    this.batchReplies = options.batchReplies ?? true
    this.#log = options.log ?? {}
    this.faults = limitFaults(options.limits).map((fault) => `The app ${fault}`)
    if (secrets.some((secret) => secret.length < SHORTEST_SECRET)) {
      this.faults.push(`secretKey is too short. Use ${SHORTEST_SECRET} random characters or more.`)
    }
    try {
      this.readPeer = peerReader(options.trustProxy ?? false, options.proxyHeaders ?? 'x-forwarded')
    } catch (error) {
      this.faults.push(messageOf(error))
    }
  }

  get log(): Logger {
    if (!('child' in this.#log)) this.#log = createLogger({ profile: this.profile, ...this.#log })
    return this.#log
  }

  onClose(listener: () => void): () => void {
    if (this.isClosing) queueMicrotask(() => this.#notify(listener))
    else this.#closeListeners.add(listener)
    return () => void this.#closeListeners.delete(listener)
  }

  beginClosing(): void {
    this.isClosing = true
    for (const listener of this.#closeListeners) this.#notify(listener)
    this.#closeListeners.clear()
  }

  #notify(listener: () => void): void {
    try {
      listener()
    } catch (error) {
      this.log.error({ err: error }, 'A close listener failed')
    }
  }
}
