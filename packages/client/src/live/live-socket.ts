import type { ErrorBody } from 'firesteel'
import { announceFault } from 'firesteel/internal/calls'
import { localError, type WebSocketLike } from '../realtime/dial.ts'
import { isRefusal } from '../realtime/redialler.ts'
import type { Watched } from './watched.ts'

type Frame =
  { type: 'result'; id: string; status: number; body: unknown } | { type: 'synced' | 'error' | 'pong' }

export interface SocketHost {
  readonly writes: number
  /** A 401 has come. With `mayBeStale`, a new socket might carry better credentials. */
  onUnauthorized(mayBeStale: boolean): void
}

const LONGEST_URL = 8192
/** The route is fine, but cannot be watched. */
const UNWATCHABLE = ['TOO_MANY_WATCHES', 'RESULT_TOO_LARGE', 'NOT_WATCHABLE', 'INVALID_WATCH']

function errorOf(status: number, body: unknown): ErrorBody | undefined {
  if (status < 300) return undefined
  const sent = body as ErrorBody | null
  if (typeof sent?.error_code === 'string' && sent.metadata) return { ...sent, status }
  return localError(status, `HTTP_${status}`, `The server answered with status ${status}.`)
}

/** The watches on one open socket. */
export class LiveSocket {
  readonly #socket: WebSocketLike
  readonly #host: SocketHost
  /** `isFresh` says that nothing has happened since the socket's credentials were read. */
  readonly #watches = new Map<string, { watched: Watched; writes: number; isFresh: boolean }>()
  #lastId = 0
  /** The count of writes that the sync under way covers. */
  #syncing: number | undefined

  constructor(socket: WebSocketLike, host: SocketHost) {
    this.#socket = socket
    this.#host = host
  }

  #send(frame: object): void {
    if (this.#socket.readyState === 1) this.#socket.send(JSON.stringify(frame))
  }

  add(watched: Watched, isFresh = false): void {
    this.remove(watched)
    if (!watched.isLive || watched.url.length > LONGEST_URL) return void watched.fetch()
    // No id is used twice, so a late result of an ended watch is never taken for a new one's.
    watched.id = String(++this.#lastId)
    this.#watches.set(watched.id, { watched, writes: this.#host.writes, isFresh })
    this.#send({ type: 'watch', id: watched.id, url: watched.url })
  }

  remove(watched: Watched): void {
    if (watched.id && this.#watches.delete(watched.id)) this.#send({ type: 'unwatch', id: watched.id })
    watched.id = undefined
  }

  /** Asks for results that hold this client's writes. Those made meanwhile share the next sync. */
  sync(): void {
    if (this.#syncing !== undefined) return
    this.#syncing = this.#host.writes
    this.#send({ type: 'sync', id: 'writes' })
  }

  hear(text: string): void {
    const frame: Frame = JSON.parse(text)
    if (frame.type === 'result') this.#take(frame.id, frame.body, errorOf(frame.status, frame.body))
    else if (frame.type === 'synced') this.#finishSync()
    // One of our frames was dropped, and there is no telling which.
    else if (frame.type === 'error') this.#socket.close(1000)
  }

  #take(id: string, data: unknown, error: ErrorBody | undefined): void {
    const watch = this.#watches.get(id)
    if (!watch) return
    const { watched, isFresh } = watch
    if (error && (error.status < 400 || UNWATCHABLE.includes(error.error_code))) {
      this.remove(watched)
      return void watched.fetch()
    }
    if (error) announceFault(error)
    const isUnauthorized = error?.status === 401
    watch.isFresh &&= isUnauthorized
    watched.stopFetching()
    // The user may have signed in since the socket opened, so a first answer of 401 waits for a new one.
    if (!isUnauthorized || isFresh || watched.snapshot.status !== 'loading') {
      watched.take({ data, error }, 'live', watch.writes)
    }
    if (isUnauthorized) this.#host.onUnauthorized(!isFresh)
  }

  #finishSync(): void {
    const writes = this.#syncing ?? 0
    this.#syncing = undefined
    for (const watch of [...this.#watches.values()]) {
      if (watch.writes >= writes) continue
      watch.writes = writes
      const { snapshot } = watch.watched
      const isCurrent = snapshot.status === 'live' && (!snapshot.error || isRefusal(snapshot.error))
      if (isCurrent) watch.watched.show({ ...snapshot, writes })
    }
    if (this.#host.writes > writes) this.sync()
  }

  end(): void {
    for (const { watched } of this.#watches.values()) watched.id = undefined
    this.#watches.clear()
  }
}
