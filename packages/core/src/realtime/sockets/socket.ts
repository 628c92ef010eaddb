import { HttpError, toHttpError } from '../../errors/http-error.ts'
import { errors } from '../../errors/kinds.ts'
import { parseJson } from '../../input/parse-json.ts'
import { andThen, isThenable, type MaybePromise } from '../../maybe-promise.ts'
import { logError } from '../../replies/error-reply.ts'
import type { Schema } from '../../schema/schema.ts'
import { type Validator, validatorOf } from '../../schema/validator.ts'
import { assertNumbers, checkOutgoing, toJson } from '../check-value.ts'
import { isTypedClient, TYPED_PROTOCOL } from './handshake.ts'
import type { Closure, Link } from './link.ts'
import { bytesOf, type PingPayload, ping } from './ping.ts'
import { RateBucket } from './rate-bucket.ts'

/** Stands for "no message", since a schema may give `undefined` as one. */
const NONE = Symbol('no message')

/** The JSON in a message. It throws a 400 that names the fault. */
export function parseMessage(message: string | Buffer, link: Link): unknown {
  if (typeof message === 'string') return parseJson(message, link.request.limits.depth, link)
  throw errors.badRequest('This socket takes JSON as text, and the message is binary.', {
    code: 'INVALID_JSON',
  })
}

/** A WebSocket, as its route's handler sees it. Read it with `for await`, `each` or `batches`. */
export class Socket<In = string | Uint8Array, Out = unknown> implements AsyncIterable<In> {
  readonly #receive: Validator | undefined
  readonly #send: Schema | undefined
  #opened: Link | undefined
  #bucket: RateBucket | undefined
  /** A send that waits for an asynchronous schema, and that later ones must not overtake. */
  #checking: Promise<unknown> | undefined

  /** @internal */
  constructor(receive: Schema | undefined, send: Schema | undefined) {
    this.#receive = receive && validatorOf(receive)
    this.#send = send
  }

  /** @internal */
  open(link: Link): void {
    this.#opened = link
    this.#bucket = link.settings.rate && new RateBucket(link.settings.rate)
    if (isTypedClient(link.request)) void link.send(toJson({ receive: !!this.#receive, send: !!this.#send }))
  }

  get #link(): Link {
    if (this.#opened) return this.#opened
    throw new Error("The socket opens after every extractor has run. Use it in the route's handler.")
  }

  /** The subprotocol that was chosen, if any. */
  get protocol(): string | undefined {
    const { protocol } = this.#link.ws
    return protocol === '' || protocol === TYPED_PROTOCOL ? undefined : protocol
  }

  get isOpen(): boolean {
    return this.#link.isOpen
  }

  /** Resolves when the socket has closed, whichever side closed it. */
  get closed(): Promise<Closure> {
    return this.#link.closed
  }

  /**
   * Sends a string as text, bytes as binary and anything else as JSON; with a `send` schema, always JSON.
   * It resolves when there is room for more, and to false if the socket has closed.
   */
  send(message: Out): Promise<boolean> {
    const link = this.#link
    try {
      if (!this.#send) {
        return link.send(
          typeof message === 'string' || message instanceof Uint8Array ? message : toJson(message),
        )
      }
      const checked = checkOutgoing(this.#send, message, 'A message sent on a socket')
      if (!this.#checking && !(checked instanceof Promise)) return link.send(toJson(checked))
      const turn = Promise.all([checked, this.#checking]).then(([value]) => link.send(toJson(value)))
      this.#checking = Promise.allSettled([turn, this.#checking]).then(() => undefined)
      return turn
    } catch (error) {
      return Promise.reject(error)
    }
  }

  /** Gives the milliseconds until the pong, or `undefined` if the socket closes first. */
  ping(payload?: PingPayload): Promise<number | undefined> {
    return ping(this.#link.ws, payload)
  }

  /** Sends a pong that no ping asked for, as a heartbeat that needs no answer. Pings are answered without it. */
  pong(payload: PingPayload = ''): void {
    const bytes = bytesOf(payload, 'pong')
    if (this.isOpen) this.#link.ws.pong(bytes)
  }

  /** Hands `listener` the payload of every pong, asked for or not. Gives the function that ends this. */
  onPong(listener: (payload: Uint8Array) => unknown): () => void {
    const link = this.#link
    const hear = async (payload: Buffer): Promise<void> => {
      try {
        await listener(Uint8Array.from(payload))
      } catch (error) {
        logError(toHttpError(error), link.request)
        link.close(1011, 'Internal Server Error')
      }
    }
    link.ws.on('pong', hear)
    return () => void link.ws.off('pong', hear)
  }

  /** Closes the socket. A reason is cut to the 123 bytes that fit. */
  close(code = 1000, reason = ''): void {
    const isSendable =
      (code >= 1000 && code <= 1014 && (code < 1004 || code > 1006)) || (code >= 3000 && code <= 4999)
    if (!isSendable) throw new RangeError(`A socket cannot close with ${code}. Use 1000, or 3000 to 4999.`)
    this.#link.close(code, reason)
  }

  [Symbol.asyncIterator](): AsyncIterator<In> {
    const { inbox } = this.#link
    const step = (message: unknown): MaybePromise<IteratorResult<In>> => {
      if (message !== NONE) return { done: false, value: message as In }
      if (!inbox.isEmpty) return next()
      return inbox.hasEnded ? { done: true, value: undefined } : inbox.arrival().then(next)
    }
    const next = (): MaybePromise<IteratorResult<In>> => andThen(this.#take(), step)
    return { next: () => Promise.resolve(next()) }
  }

  /**
   * Calls `handle` for one message after another until the socket closes. An error that it returns goes to
   * the client as an error frame.
   */
  async each(handle: (message: In) => unknown): Promise<void> {
    const link = this.#link
    for await (const message of this) {
      const result = handle(message)
      const outcome = isThenable(result) ? await result : result
      if (outcome instanceof Error) await link.send(link.errorFrame(toHttpError(outcome)))
    }
  }

  /** Messages in groups: `size` of them, or those that came within `wait` milliseconds of the first. */
  async *batches({ size, wait }: { size: number; wait: number }): AsyncGenerator<In[], void> {
    assertNumbers('batches()', 1, { size })
    assertNumbers('batches()', 0, { wait })
    const { inbox } = this.#link
    for await (const first of this) {
      const batch: In[] = [first]
      let isDue = false
      const timer = setTimeout(() => {
        isDue = true
        inbox.wake()
      }, wait)
      while (batch.length < size) {
        const taken = this.#take(true)
        const message = taken instanceof Promise ? await taken : taken
        if (message !== NONE) batch.push(message as In)
        else if (!inbox.isEmpty) continue
        else if (isDue || inbox.hasEnded) break
        else await inbox.arrival()
      }
      clearTimeout(timer)
      yield batch
    }
  }

  /** The next valid message that is waiting. Each faulty one before it is answered with an error frame. */
  #take(isBatched = false): unknown {
    const link = this.#link
    while (!link.inbox.isEmpty) {
      // A loop that waits still refers to its last message, so that counts until the next one is taken.
      if (!isBatched) link.inHand.resize(0)
      const raw = link.next()
      if (raw === undefined) break
      const message = this.#bucket?.take() ?? this.#decodeInTurn(raw)
      if (message instanceof Promise)
        return message.then((got) => (this.#admits(got) ? got : this.#take(isBatched)))
      if (this.#admits(message)) return message
    }
    return NONE
  }

  #decodeInTurn(raw: string | Buffer): unknown {
    const turn = this.#link.awaitTurn?.()
    // A client that was cut off meanwhile has no more say.
    return turn
      ? turn.then(() => (this.#link.request.abandonedFor ? NONE : this.#decode(raw)))
      : this.#decode(raw)
  }

  #decode(raw: string | Buffer): unknown {
    if (!this.#receive) return raw
    try {
      return this.#receive.checkJson(parseMessage(raw, this.#link))
    } catch (error) {
      return toHttpError(error)
    }
  }

  #admits(message: unknown): boolean {
    const link = this.#link
    if (!(message instanceof HttpError)) {
      link.forgiveFaults()
      return true
    }
    void link.send(link.errorFrame(message))
    if (link.countFault()) link.closeForFaults()
    return false
  }
}
