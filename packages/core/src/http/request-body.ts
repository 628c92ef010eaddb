import { Readable } from 'node:stream'
import { HttpError } from '../errors/http-error.ts'
import { errors } from '../errors/kinds.ts'
import { codingOf, inflate } from '../input/content-coding.ts'
import { decodeText } from '../input/decode-text.ts'
import { GatheredBytes } from '../input/gathered-bytes.ts'
import { bodyTooLarge, timerDelay } from '../input/limits.ts'
import { ReadDeadline } from '../input/read-deadline.ts'
import { inTurn } from './caller.ts'
import type { HttpRequest } from './http-request.ts'

/** A larger body, or a compressed one, can take long enough to count as server time. */
const QUICKLY_PARSED = 16 * 1024
const USUAL_PEEK = 512

function cutShort(): HttpError {
  return errors.badRequest('The request body was cut short.', { code: 'BODY_CUT_SHORT' })
}

function timedOut(limit: number): HttpError {
  const options = { code: 'BODY_TIMEOUT', metadata: { limit }, headers: { connection: 'close' } }
  return new HttpError(408, `Gave up waiting for the request body after ${limit} ms.`, options)
}

/** A request's body. Nothing is read, and no `100 Continue` sent, until something asks for it. */
export class RequestBody {
  readonly #request: HttpRequest
  /** What has been read and can be read again. */
  readonly #held: GatheredBytes
  #whole: Promise<Buffer> | undefined
  #isOpen = false
  #peekedAll = false
  #parsedSize: number | undefined
  /** Why what had been read was let go. */
  #failure: Error | undefined
  #interrupt: ((error: Error) => void) | undefined

  /** @internal */
  constructor(request: HttpRequest) {
    this.#request = request
    this.#held = new GatheredBytes(request.claim, this.declaredSize)
  }

  /** The `Content-Length`, if the client sent one. */
  get declaredSize(): number | undefined {
    const length = this.#request.raw.headers['content-length']
    return length === undefined ? undefined : Number(length)
  }

  /** The bytes that `json()` or the like has read, after any inflating. */
  get parsedSize(): number | undefined {
    return this.#parsedSize
  }

  /** Whether the last `peek` is known to have given the whole body. */
  get peekedAll(): boolean {
    return this.#peekedAll
  }

  /** The first `count` bytes, or as many as the `body` limit allows, left in place for whoever reads the body next. */
  async peek(count: number = USUAL_PEEK): Promise<Buffer> {
    const { limits, raw } = this.#request
    const wanted = Math.min(count, Math.max(USUAL_PEEK, limits.body))
    const held = await (this.#whole ?? this.#hold(Number.POSITIVE_INFINITY, wanted))
    const hasAll = held.length < wanted || held.length === this.declaredSize || raw.readableEnded
    this.#peekedAll = hasAll && held.length <= wanted
    return held.subarray(0, wanted)
  }

  /** The whole body, as it was sent. It is read once, so this also works beside `json()` or `form()`. */
  bytes(limit: number = this.#request.limits.body): Promise<Buffer> {
    if ((this.declaredSize ?? this.#held.size) > limit) return Promise.reject(bodyTooLarge(limit))
    this.#whole ??= this.#hold(limit, Number.POSITIVE_INFINITY)
    return this.#whole
  }

  /** @internal Gives a parser the whole body: inflated, and decoded from its charset. */
  parse<Result>(charset: string | undefined, parser: (text: string) => Result): Promise<Result> {
    const request = this.#request
    const { raw, limits, claim } = request
    const coding = codingOf(raw.headers['content-encoding'])
    const read = (sent: Buffer): Result => {
      const bytes = coding ? inflate(sent, coding, limits.body) : sent
      claim.take(bytes.length)
      this.#parsedSize = bytes.length
      return parser(decodeText(bytes, charset, 'The request body'))
    }
    return this.bytes().then((sent) =>
      coding || sent.length > QUICKLY_PARSED ? inTurn(request, () => read(sent)) : read(sent),
    )
  }

  /** The body as a stream, which fails with a 413 past `limit` bytes. It can be opened once. */
  open(limit: number): Readable {
    if (!(limit >= 0)) throw new TypeError('open() needs a limit in bytes.')
    if ((this.declaredSize ?? this.#held.size) > limit) throw bodyTooLarge(limit)
    this.#assertUnread()
    this.#isOpen = true
    const { raw, limits } = this.#request
    let size = this.#held.size
    let stop: (() => void) | undefined
    let isWaiting = false
    const stall = setTimeout(() => {
      if (isWaiting) stream.destroy(timedOut(limits.stallTimeout))
    }, timerDelay(limits.stallTimeout)).unref()
    const take = (chunk: Buffer): void => {
      size += chunk.length
      if (size > limit) return void stream.destroy(bodyTooLarge(limit))
      stall.refresh()
      isWaiting = stream.push(chunk)
      if (!isWaiting) raw.pause()
    }
    const end = (error?: Error): void => {
      clearTimeout(stall)
      if (error) stream.destroy(error)
      else stream.push(null)
    }
    const stream: Readable = new Readable({
      read: () => {
        isWaiting = true
        stall.refresh()
        if (stop) raw.resume()
        else stop = this.#listen(take, end)
      },
      destroy: (error, done) => {
        clearTimeout(stall)
        stop?.()
        done(error)
      },
    })
    if (size > 0) stream.push(this.#held.bytes())
    this.#held.clear()
    // A reader still gets the error; a stream that nobody reads must not end the process with it.
    return stream.on('error', () => {})
  }

  /** @internal Ends any read in progress, because the request is over. */
  abandon(): void {
    this.#interrupt?.(cutShort())
  }

  #assertUnread(): void {
    if (this.#failure) throw this.#failure
    if (this.#isOpen)
      throw new Error('The request body was already opened as a stream, and can be read once only.')
  }

  /** Reads until the end, or until `enough` bytes are held. */
  #hold(limit: number, enough: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      this.#assertUnread()
      const { bodyTimeout } = this.#request.limits
      const deadline = new ReadDeadline(bodyTimeout, () => end(timedOut(bodyTimeout)))
      let stop: (() => void) | undefined
      const end = (error?: Error): void => {
        deadline.cancel()
        stop?.()
        if (error) reject(error)
        else resolve(this.#held.bytes())
      }
      if (this.#held.size >= enough) return end()
      stop = this.#listen((chunk) => {
        try {
          this.#held.add(chunk)
        } catch (error) {
          this.#held.clear()
          this.#failure = error as Error
          return end(this.#failure)
        }
        if (this.#held.size > limit) end(bodyTooLarge(limit))
        else if (this.#held.size >= enough) end()
      }, end)
    })
  }

  /** Starts the flow of chunks, and returns a function that stops it. */
  #listen(take: (chunk: Buffer) => void, end: (error?: Error) => void): () => void {
    const { raw } = this.#request
    const source: Readable = raw
    // HTTP/2 ends the stream of a request that was reset, so an end alone proves nothing.
    const settle = (): void => {
      if (this.#interrupt === end) end(raw.readableEnded && !raw.aborted ? undefined : cutShort())
    }
    this.#interrupt = end
    if (raw.readableEnded || raw.destroyed) {
      settle()
      return () => {}
    }
    this.#request.sendContinue()
    source.on('data', take).on('end', settle).on('close', settle).resume()
    return () => {
      if (this.#interrupt !== end) return
      this.#interrupt = undefined
      if (!raw.readableEnded) source.off('data', take).off('end', settle).off('close', settle).pause()
    }
  }
}
