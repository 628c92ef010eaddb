import { randomUUID } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest } from 'node:http2'
import type { Socket } from 'node:net'
import { encodeUriReference, HeaderMap, Host, Upgrade } from '@firesteel/headers'
import type { Logger } from '../config/logger.ts'
import { errors } from '../errors/kinds.ts'
import type { Limits } from '../input/limits.ts'
import { decodeSegments, pathOfTarget } from '../input/request-path.ts'
import { Claim } from './claim.ts'
import { CookieJar } from './cookie-jar.ts'
import type { Extension } from './extension.ts'
import type { Extractor } from './extractor.ts'
import type { PlacedRoute } from './placed-route.ts'
import { type Extracted, extractNow } from './plan.ts'
import type { Peer } from './proxy-trust.ts'
import type { Reply } from './reply.ts'
import type { RequestHeaders } from './reply-types.ts'
import { RequestBody } from './request-body.ts'
import type { RouteInfo } from './route-info.ts'
import type { AppInfo, Settings } from './settings.ts'

export type RawRequest = IncomingMessage | Http2ServerRequest

const NONE: readonly string[] = []
const NO_BYTES = Buffer.alloc(0)
/** Stands for a response that is never written. */
const NO_RESPONSE = Object.freeze({
  headersSent: true,
  writableEnded: false,
  destroyed: false,
}) as ServerResponse

/** One request. Whatever costs something is worked out on first use. */
export class HttpRequest {
  /** @internal How many requests this process has begun. */
  static count = 0
  /** @internal Tells whether this request began before something else happened. */
  readonly ordinal = ++HttpRequest.count
  /** The Node.js request. */
  readonly raw: RawRequest
  readonly method: string
  /** The path as it was sent or rewritten, still percent-encoded. To compare paths use `segments`, as the router does. */
  readonly path: string
  /** The query as it was sent or rewritten, without its `?`. */
  readonly queryString: string
  /** The limits in force. Middleware may replace them; a route's own limits win. */
  limits: Readonly<Limits>
  /** Who is signed in. Once a guard sets it, the `memory`, `connections` and `time` limits count by it, and not by address. */
  account: string | number | undefined
  /** Whether the server itself asks again for a watch. Rate limits and the request log leave these out. */
  isRerun = false
  /** Set it to make cookies `Secure` by default even though the request itself does not look secure. */
  secureCookies = false
  /** @internal Node.js takes it from `raw` when a handler gives up reading that. */
  readonly socket: Socket
  /** @internal HTTP/2's response has the same methods, as far as they are used. */
  response: ServerResponse
  /** @internal */
  readonly settings: Settings
  /** @internal The bytes after an upgrade request's head; undefined for any other request. */
  upgradeHead: Buffer | undefined
  /** @internal */
  awaitsContinue = false
  /** @internal Whether the logger middleware will write a line for this request. */
  isLogged = false
  /** @internal Whether nothing is logged of it, as it is expected to repeat a failure. */
  isMuted = false
  /** @internal Whether its middleware and needs have let it through to the handler. */
  isHandled = false
  /** @internal Whose server time a watch's run uses: that of its socket. */
  payer: string | undefined
  /** @internal The client as whom it has waited for server time. A guard may name another after that. */
  turnOf: string | undefined
  /** @internal Whether others may be waiting for it, so that it must not wait for server time. */
  holdsLock = false
  /** @internal What its server time has cost so far, and how much of that is booked. */
  timeCost = 0
  /** @internal */
  timePaid = 0
  /** @internal Writes its reply's JSON, if there is a quicker way than the usual one. */
  toJson: ((value: unknown) => string) | undefined
  /** @internal The route being tried. */
  current: PlacedRoute | undefined
  /** @internal How many segments the prefix of the running middleware's router takes. */
  mountDepth = 0
  /** @internal Counts reads of `params`, which tells whether an extractor's result outlasts a forward. */
  paramsReads = 0
  /** @internal */
  extracted: Extracted[] | undefined
  /** @internal */
  cleanups: (() => unknown)[] | undefined
  /** @internal */
  replyHooks: ((reply: Reply) => unknown)[] | undefined
  /** @internal Set by `abort`. */
  abandonedFor: Error | undefined
  /** @internal Answers with an error in place of the needs or the handler that are still at work. */
  answerNow: ((error: Error) => void) | undefined
  /** @internal */
  hasEnded = false
  /** @internal */
  usedJar: CookieJar | undefined
  /** @internal */
  usedBody: RequestBody | undefined
  /** The path and query that were sent, once they have been rewritten. */
  #asked: string | undefined
  #segments: readonly string[] | undefined
  #claim: Claim | undefined
  #headers: HeaderMap | undefined
  #peer: Peer | undefined
  #id: string | undefined
  #log: Logger | undefined
  #aborter: AbortController | undefined
  #extensions: Map<unknown, unknown> | undefined

  /** @internal */
  constructor(raw: RawRequest, response: ServerResponse, settings: Settings) {
    const target = raw.url ?? '/'
    const mark = target.indexOf('?')
    this.raw = raw
    this.socket = raw.socket
    this.method = raw.method ?? 'GET'
    this.path = pathOfTarget(mark < 0 ? target : target.slice(0, mark))
    this.queryString = mark < 0 ? '' : target.slice(mark + 1)
    this.limits = settings.limits
    this.response = response
    this.settings = settings
  }

  /** The running app: its profile, routes and shutdown. */
  get app(): AppInfo {
    return this.settings
  }

  /** The route that matched, if one did. */
  get route(): RouteInfo | undefined {
    return this.current?.info
  }

  /** The path's segments, each decoded once. It throws a 400 if one is not valid percent-encoded UTF-8. */
  get segments(): readonly string[] {
    this.#segments ??= decodeSegments(this.path)
    return this.#segments
  }

  /** The matched route's path parameters. */
  get params(): Record<string, string> {
    this.paramsReads++
    return this.current?.paramsOf(this) ?? {}
  }

  get headers(): RequestHeaders {
    this.#headers ??= HeaderMap.fromNode(this.raw.rawHeaders)
    return this.#headers
  }

  get cookies(): CookieJar {
    this.usedJar ??= new CookieJar(this)
    return this.usedJar
  }

  get body(): RequestBody {
    this.usedBody ??= new RequestBody(this)
    return this.usedBody
  }

  /** @internal The memory that its body takes, in every form that it is read in. */
  get claim(): Claim {
    this.#claim ??= new Claim(this)
    return this.#claim
  }

  /** `1.0`, `1.1` or `2.0`. */
  get httpVersion(): string {
    return this.raw.httpVersion
  }

  get #outermost(): Peer {
    this.#peer ??= this.settings.readPeer(this)
    return this.#peer
  }

  /** The client's IP address. Forwarded headers count only from trusted proxies. */
  get clientAddress(): string {
    return this.#outermost.address
  }

  /** Whether the client used HTTPS, to us or to a trusted proxy. */
  get isSecure(): boolean {
    const { protocol } = this.#outermost
    return protocol === undefined ? 'encrypted' in this.socket : protocol === 'https' || protocol === 'wss'
  }

  /** The host, with any port, that the client asked for. */
  get host(): string {
    const { headers } = this.raw
    return (
      this.#outermost.host ?? (headers[':authority'] as string | undefined) ?? headers.host ?? 'localhost'
    )
  }

  /** @internal The path and query that the client sent, whatever a rewrite has made of them. */
  get askedTarget(): string {
    return this.#asked ?? this.path + (this.queryString && `?${this.queryString}`)
  }

  /** @internal Takes the result of a rewrite. */
  reroute(target: string | undefined): void {
    if (target === undefined) return
    if (typeof target !== 'string' || !target.startsWith('/')) {
      throw new TypeError(
        'A rewrite must give a path that starts with a slash, or undefined, and cannot wait.',
      )
    }
    const [path, ...query] = encodeUriReference(target).split('?')
    this.#asked = this.askedTarget
    this.#segments = undefined
    Object.assign(this, { path }, query.length > 0 && { queryString: query.join('?') })
  }

  /** The address that the client asked for. It throws a 400 if the host is malformed. */
  get url(): URL {
    const text = `${this.isSecure ? 'https' : 'http'}://${this.host}${this.askedTarget}`
    if (Host.parse(this.host) && URL.canParse(text)) return new URL(text)
    throw errors.badRequest('The Host header is malformed.', { code: 'MALFORMED_HEADER' })
  }

  /** The protocols, in lower case, that the client asks to switch to. */
  get upgrades(): readonly string[] {
    if (!this.upgradeHead) return NONE
    const offers = this.headers.get(Upgrade) ?? []
    return offers.map(({ name, version }) => (version ? `${name}/${version}` : name).toLowerCase())
  }

  /** Names this request in logs and in 5xx replies. */
  get id(): string {
    this.#id ??= randomUUID()
    return this.#id
  }

  set id(id: string) {
    this.#id = id
    this.#log = undefined
  }

  /** The app's logger, with this request's id on each line. */
  get log(): Logger {
    this.#log ??= this.settings.log.child({ requestId: this.id })
    return this.#log
  }

  /** Aborts when the client leaves before the reply is complete, or when the request is given up. */
  get signal(): AbortSignal {
    if (!this.#aborter) {
      const aborter = new AbortController()
      const { response } = this
      const onClose = (): void => {
        if (!response.writableEnded || this.raw.aborted) aborter.abort()
      }
      this.#aborter = aborter
      if (this.abandonedFor) aborter.abort(this.abandonedFor)
      else if (this.isClosed) onClose()
      else (this.upgradeHead ? this.socket : response).once('close', onClose)
    }
    return this.#aborter.signal
  }

  /** @internal Whether the response can take no more, because it is complete or the client has left. */
  get isClosed(): boolean {
    return 'stream' in this.raw ? this.raw.stream.destroyed : this.response.destroyed || this.socket.destroyed
  }

  /** Gives the request up, as a timeout does: `signal` aborts, and whatever the handler returns counts as `reason`. */
  abort(reason: Error): void {
    this.abandonedFor ??= reason
    this.#aborter?.abort(reason)
  }

  /** The value that middleware set for this request, if any did. */
  get<Value>(extension: Extension<Value>): Value | undefined {
    return this.#extensions?.get(extension) as Value | undefined
  }

  set<Value>(extension: Extension<Value>, value: NoInfer<Value>): void {
    this.#extensions ??= new Map()
    this.#extensions.set(extension, value)
  }

  /** Runs an extractor outside a route's needs, still once a request. A failure or forward rejects, and passes through an extractor that asked. */
  extract<Value>(extractor: Extractor<Value>): Promise<Value> {
    return extractNow(extractor, this) as Promise<Value>
  }

  /** Runs `hook` once the handler has answered, before anything is sent. If it throws, that error is the reply. */
  beforeReply(hook: (reply: Reply) => unknown): void {
    this.replyHooks ??= []
    this.replyHooks.push(hook)
  }

  /** Runs `cleanup` when the reply is sent or the client has left, the last one added first. */
  defer(cleanup: () => unknown): void {
    if (this.hasEnded) {
      void this.cleanUp(cleanup)
    } else {
      this.cleanups ??= []
      this.cleanups.push(cleanup)
    }
  }

  /** @internal */
  async cleanUp(cleanup: () => unknown): Promise<void> {
    try {
      await cleanup()
    } catch (error) {
      this.log.error({ err: error }, 'A clean-up failed')
    }
  }

  /** @internal Lets go of what only an HTTP reply needs, since a socket may stay for days among many thousands. */
  takeOver(): void {
    this.response.detachSocket(this.socket)
    this.response = NO_RESPONSE
    this.upgradeHead = NO_BYTES
  }

  /** @internal */
  get isTakenOver(): boolean {
    return this.response === NO_RESPONSE
  }

  /** @internal */
  sendContinue(): void {
    if (this.awaitsContinue && !this.response.headersSent) this.response.writeContinue()
    this.awaitsContinue = false
  }
}
