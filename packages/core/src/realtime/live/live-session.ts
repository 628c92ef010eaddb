import { setTimeout as sleep } from 'node:timers/promises'
import { HttpError, toHttpError } from '../../errors/http-error.ts'
import { errors } from '../../errors/kinds.ts'
import { Claim } from '../../http/claim.ts'
import type { HttpRequest } from '../../http/http-request.ts'
import { formatSize } from '../../input/limits.ts'
import { parseJson } from '../../input/parse-json.ts'
import { lastWords } from '../sockets/link.ts'
import type { Socket } from '../sockets/socket.ts'
import { type Answer, refusal, targetOf } from './ask.ts'
import type { Allowance, LiveHub } from './live-hub.ts'
import { type Outlet, Watch } from './watch.ts'

const LONGEST_ID = 200
const MOST_SYNCS = 100
/** Milliseconds after which everything runs again. Time passing is no write, yet it may end a sign-in. */
const LONGEST_REST = 300_000
/** Milliseconds that a socket which is cut off has to tell each watch what it now gets. */
const LONGEST_FAREWELL = 2000

const frameOf = (id: string, { status, body }: Answer): string =>
  `{"type":"result","id":${JSON.stringify(id)},"status":${status},"body":${body}}`

const invalid = (message: string): HttpError => errors.badRequest(message, { code: 'INVALID_FRAME' })

/** One socket's watches: it reads the client's frames, and sends results one at a time. */
export class LiveSession implements Outlet {
  readonly hub: LiveHub
  readonly request: HttpRequest
  readonly allowance: Allowance
  readonly #socket: Socket
  readonly #watches = new Map<string, Watch>()
  readonly #unsent: Claim
  #sending: Promise<unknown> = Promise.resolve()
  #syncs = 0

  constructor(hub: LiveHub, socket: Socket, request: HttpRequest) {
    this.hub = hub
    this.request = request
    this.#socket = socket
    this.allowance = hub.allowanceOf(request)
    this.#unsent = new Claim(request)
  }

  async serve(): Promise<void> {
    const rest = setInterval(() => void this.#refreshAll(), LONGEST_REST).unref()
    lastWords.set(this.request, () =>
      Promise.race([this.#refreshAll(), sleep(LONGEST_FAREWELL, undefined, { ref: false })]),
    )
    try {
      await this.#socket.each((message) => this.#obey(message).catch(toHttpError))
    } finally {
      clearInterval(rest)
      for (const id of this.#watches.keys()) this.#unwatch(id)
    }
  }

  async #obey(message: string | Uint8Array): Promise<unknown> {
    if (typeof message !== 'string') throw invalid('A frame must be JSON, sent as text.')
    const { type, id, url } = Object(parseJson(message, this.request.limits.depth))
    if (type === 'ping') return this.#socket.send('{"type":"pong"}')
    if (type !== 'watch' && type !== 'unwatch' && type !== 'sync') {
      throw invalid('type must be "watch", "unwatch", "sync" or "ping".')
    }
    if (typeof id !== 'string' || id === '' || id.length > LONGEST_ID) {
      throw invalid(`id must be text of 1 to ${LONGEST_ID} characters.`)
    }
    if (type === 'sync') return this.#sync(id)
    this.#unwatch(id)
    const error = type === 'watch' && this.#watch(id, url)
    return error && this.#socket.send(frameOf(id, refusal(error, this.request)))
  }

  #watch(id: string, url: unknown): HttpError | undefined {
    const target = targetOf(url)
    if (target instanceof HttpError) return target
    const { perSocket, perAccount } = this.hub.limits
    const isSocketFull = this.#watches.size >= perSocket
    if (isSocketFull || this.allowance.watches >= perAccount) {
      const [holder, limit] = isSocketFull ? ['A socket', perSocket] : ['An account or address', perAccount]
      const options = { code: 'TOO_MANY_WATCHES', metadata: { limit } }
      return errors.tooManyRequests(`${holder} may have ${limit} watches. End one first.`, options)
    }
    this.allowance.watches++
    this.#watches.set(id, new Watch(id, target, this))
    return undefined
  }

  #unwatch(id: string): void {
    this.#watches.get(id)?.end()
    if (this.#watches.delete(id)) this.allowance.watches--
  }

  #refreshAll(): Promise<unknown> {
    return Promise.all(Array.from(this.#watches.values(), (watch) => watch.refresh()))
  }

  /** `synced` tells the client that its results now hold whatever it had written before it asked. */
  #sync(id: string): void {
    if (this.#syncs >= MOST_SYNCS)
      throw errors.tooManyRequests(`A socket may have ${MOST_SYNCS} syncs unanswered.`)
    this.#syncs++
    void this.#refreshAll()
      .then(() => this.#socket.send(JSON.stringify({ type: 'synced', id })))
      .then(() => this.#syncs--)
  }

  fit(answer: Answer): Answer {
    const limit = this.hub.limits.result
    if (answer.body.length <= limit / 3 || Buffer.byteLength(answer.body) <= limit) return answer
    const message = `The reply is larger than the ${formatSize(limit)} that can be watched. Ask for less at a time.`
    return refusal(
      errors.payloadTooLarge(message, { code: 'RESULT_TOO_LARGE', metadata: { limit } }),
      this.request,
    )
  }

  async deliver(watch: Watch, answer: Answer): Promise<boolean> {
    const frame = frameOf(watch.id, answer)
    const fits = this.#unsent.resize(this.#unsent.size + frame.length)
    if (fits) {
      this.#sending = this.#sending.then(() => watch.isEnded || this.#socket.send(frame))
      await this.#sending
    }
    this.#unsent.giveBack(frame.length)
    return fits
  }
}
