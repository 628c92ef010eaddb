import type { Duplex } from 'node:stream'
import type { WebSocket } from 'ws'
import { type HttpError, toHttpError } from '../../errors/http-error.ts'
import { Backlog } from '../../http/backlog.ts'
import { Claim, noRoom, UNCOUNTED } from '../../http/claim.ts'
import type { HttpRequest } from '../../http/http-request.ts'
import { errorBody, logError } from '../../replies/error-reply.ts'
import { startBeating, stopBeating } from '../heartbeat.ts'
import { atTurnEnd } from '../turn-end.ts'
import { type AwaitTurn, accountPace } from './account-pace.ts'
import { frameOf } from './frames.ts'
import { Inbox } from './inbox.ts'
import type { LinkSettings } from './socket-options.ts'
import { dropUnfinished, unfinishedSize } from './unfinished-message.ts'

/** How a socket ended. 1006 means that the connection broke with no close frame. */
export interface Closure {
  code: number
  reason: string
}

/** Above this many unsent bytes, an awaited send waits. */
const HIGH_WATER = 64 * 1024
/** Up to this length, copying a message into its frame costs less than writing the two apart. */
const SMALL = 16 * 1024
const LONGEST_REASON = 123
const TAKEN = Promise.resolve(true)

/** Where a WebSocket and its stream keep their link, so that all sockets can share one set of listeners. */
const LINK = Symbol('link')
type Linked = { [LINK]: Link }

function ignore(): void {}

/** A close frame has room for 123 bytes, which must end on a whole character. */
function fitReason(reason: string): Buffer {
  const bytes = Buffer.alloc(LONGEST_REASON)
  return bytes.subarray(0, bytes.write(reason))
}

/** For a socket that checks access by itself: what it does before it is cut off. That must not take long. */
export const lastWords = new WeakMap<HttpRequest, () => Promise<unknown>>()

/** Ends a request's socket or event stream, now or as soon as it opens. */
export function cutOff(request: HttpRequest, error: HttpError): void {
  const end = (): void => {
    request.abort(error)
    const link = (request.socket as Partial<Linked>)[LINK]
    // The run of a watch has the connection of its socket, and is another request.
    if (link?.request === request) link.refuse(error)
  }
  const spoken = lastWords.get(request)?.()
  if (spoken) void spoken.then(end)
  else end()
}

/** An open WebSocket: its inbox, its gathered writes, its heartbeat and its end. */
export class Link {
  readonly ws: WebSocket
  readonly request: HttpRequest
  readonly settings: LinkSettings
  readonly inbox: Inbox
  readonly closed: Promise<Closure>
  readonly awaitTurn: AwaitTurn | undefined
  readonly #stream: Duplex
  /** What has arrived, and what is arriving. */
  readonly #arrived: Claim
  /** What the handler has taken from the inbox and may still hold, as it was parsed. */
  readonly inHand: Claim
  readonly #forgetShutdown: () => void
  #resolveClosed!: (closure: Closure) => void
  #backlog: Backlog | undefined
  #isCorked = false
  #isUnanswered = false
  #wasHeard = true
  #faults = 0

  constructor(ws: WebSocket, stream: Duplex, request: HttpRequest, settings: LinkSettings) {
    this.ws = ws
    this.request = request
    this.settings = settings
    this.inbox = new Inbox(ws)
    this.awaitTurn = accountPace(request, settings)
    this.#stream = stream
    this.#arrived = new Claim(request)
    this.inHand = new Claim(request)
    ;(ws as WebSocket & Linked)[LINK] = (stream as Duplex & Linked)[LINK] = this
    this.closed = new Promise((resolve) => {
      this.#resolveClosed = resolve
    })
    this.#forgetShutdown = request.app.onClose(this.#shutDown.bind(this))
    const { close, pong, message, data } = Link.#listeners
    // On an error, ws has already closed the socket with the code that fits the fault.
    ws.on('close', close).on('error', ignore).on('pong', pong).on('message', message)
    stream.on('data', data)
    startBeating(this, settings.heartbeat)
    if (request.abandonedFor) this.refuse(toHttpError(request.abandonedFor))
  }

  static readonly #listeners = {
    close(this: unknown, code: number, reason: Buffer): void {
      const link = (this as Linked)[LINK]
      link.#forgetShutdown()
      stopBeating(link, link.settings.heartbeat)
      link.inbox.end()
      link.#backlog?.check()
      link.#arrived.resize(link.inbox.size)
      link.#resolveClosed({ code, reason: reason.toString() })
    },
    pong(this: unknown): void {
      ;(this as Linked)[LINK].#wasHeard = true
    },
    message(this: unknown, data: Buffer, isBinary: boolean): void {
      const link = (this as Linked)[LINK]
      link.#wasHeard = true
      link.#isUnanswered = true
      link.inbox.add(isBinary ? data : data.toString())
      // Inflating takes a turn of its own, after the bytes were counted.
      if (link.settings.compress) link.#countArrivals()
    },
    data(this: unknown): void {
      ;(this as Linked)[LINK].#countArrivals()
    },
  }

  #shutDown(): void {
    this.close(1001, 'The server is shutting down.')
  }

  get isOpen(): boolean {
    return this.ws.readyState === 1
  }

  get isFull(): boolean {
    const unsent = this.ws.bufferedAmount
    return unsent > this.settings.maxBuffered || (unsent >= HIGH_WATER && !this.#unsent.check())
  }

  get #unsent(): Backlog {
    if (this.#backlog) return this.#backlog
    const measure = (): number =>
      this.#stream.writableNeedDrain || this.settings.compress ? this.ws.bufferedAmount : 0
    const backlog = new Backlog(
      this.request,
      () => (this.#stream.destroyed ? 0 : measure()),
      () => this.ws.terminate(),
    )
    this.#stream.on('drain', () => backlog.check())
    this.#backlog = backlog
    return backlog
  }

  /** The next message that waits. It counts as in hand until `inHand` is set back. */
  next(): string | Buffer | undefined {
    const message = this.inbox.take()
    if (message === undefined) return undefined
    this.#arrived.resize(Math.max(0, this.#arrived.size - message.length))
    return this.#hold(message.length) ? message : undefined
  }

  /** Adds what a message takes once it is parsed, or throws a 503. */
  take(bytes: number): void {
    if (bytes > 0 && !this.#hold(bytes)) throw noRoom(this.request)
  }

  /** A refusal closes the socket, so that no later message overtakes the refused one. */
  #hold(bytes: number): boolean {
    if (this.inHand.resize(this.inHand.size + bytes)) return true
    this.inHand.giveBack(bytes)
    this.#turnAway()
    return false
  }

  /** Closes with 4503, and reads no more: the client's close frame would come after the rest of its message. */
  #turnAway(): void {
    this.refuse(noRoom(this.request))
    this.#stream.removeAllListeners('data').resume().end()
    dropUnfinished(this.ws)
  }

  #countArrivals(): void {
    const before = this.#arrived.size
    const size = this.inbox.size + unfinishedSize(this.ws)
    if (!this.#arrived.resize(size) && size > before) this.#turnAway()
  }

  /** Sends one message. It resolves when there is room for more, and to false if the socket has closed. */
  send(data: string | Uint8Array): Promise<boolean> {
    if (this.isFull) this.#shed()
    // Never at once, or a loop that ignores the result would keep the event loop from turning.
    if (!this.isOpen) return new Promise((resolve) => setImmediate(resolve, false))
    // The first answer to the last waiting message is most often all there is, and gathering it would only cost time.
    if (!this.#isUnanswered || !this.inbox.isEmpty) this.#cork()
    this.#isUnanswered = false
    if (this.ws.bufferedAmount + data.length < HIGH_WATER) {
      if (data.length > SMALL || this.settings.compress) this.ws.send(data)
      else this.#stream.write(frameOf(data))
      return TAKEN
    }
    // As bytes, text waits outside the heap.
    const [bytes, binary] = typeof data === 'string' ? [Buffer.from(data), false] : [data, true]
    const sent = new Promise<boolean>((resolve) =>
      this.ws.send(bytes, { binary }, (error) => resolve(!error)),
    )
    this.#countUnsent()
    return sent
  }

  /** Writes ready-made frames, together with any that wait for the end of this turn. */
  write(frames: Buffer): void {
    if (!this.isOpen) return
    this.#stream.write(frames)
    this.#countUnsent()
  }

  #countUnsent(): void {
    if (!this.#isCorked && this.ws.bufferedAmount >= UNCOUNTED) this.#unsent.check()
  }

  /** Resolves once most of what was written has left, or the socket has closed. */
  drained(): Promise<void> | undefined {
    const stream = this.#stream
    if (!this.isOpen || !stream.writableNeedDrain) return undefined
    return new Promise((resolve) => {
      const done = (): void => {
        stream.off('drain', done).off('close', done)
        resolve()
      }
      stream.on('drain', done).on('close', done)
    })
  }

  /** Writes ready-made frames at the end of this turn. */
  queue(frames: Buffer): void {
    this.#cork()
    this.write(frames)
  }

  #cork(): void {
    if (this.#isCorked) return
    this.#isCorked = true
    this.#stream.cork()
    atTurnEnd('link', this)
  }

  flush(): void {
    this.#isCorked = false
    this.#stream.uncork()
    this.#countUnsent()
  }

  #shed(): void {
    this.flush()
    if (this.isFull && this.isOpen) this.#unsent.drop()
  }

  beat(): void {
    if (!this.#wasHeard) {
      this.ws.terminate()
      return
    }
    this.#wasHeard = false
    // While reading is paused no pong can be seen, so it must be enough that the ping got out.
    this.ws.ping(undefined, undefined, (error) => {
      if (!error && this.ws.isPaused) this.#wasHeard = true
    })
  }

  /** The frame that tells the client of an error. A 5xx is logged, and shows no internals. */
  errorFrame(error: HttpError, id?: string, isLogged = false): string {
    if (error.status >= 500 && !isLogged) logError(error, this.request)
    return JSON.stringify({ type: 'error', id, error: errorBody(error, this.request) })
  }

  /** Counts a faulty message, and says whether it is one too many. */
  countFault(): boolean {
    return ++this.#faults >= this.settings.maxFaults
  }

  forgiveFaults(): void {
    this.#faults = 0
  }

  closeForFaults(): void {
    this.close(1008, `${this.settings.maxFaults} faulty messages in a row.`)
  }

  close(code: number, reason = ''): void {
    this.ws.close(code, fitReason(reason))
    this.inbox.discard()
  }

  /** Closes with 4000 plus the error's status. */
  refuse(error: HttpError): void {
    this.close(4000 + error.status, errorBody(error, this.request).message)
  }
}
