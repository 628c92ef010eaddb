import type { ErrorBody } from 'firesteel'
import { localError, toJson } from './dial.ts'
import { backoffDelay, type ReconnectOptions } from './redialler.ts'

/** Something that this client has published, until its event comes back. */
export interface OutboxEntry<Data = unknown> {
  readonly id: string
  readonly data: Data
  /** `sent` means that the server has stored it. */
  readonly status: 'pending' | 'sent' | 'failed'
  readonly seq?: number
  readonly error?: ErrorBody
}

export interface OutboxOptions extends Pick<ReconnectOptions, 'backoff'> {
  /** Keeps unsent messages across reloads. Give each user and room a key of its own. */
  persist?:
    | {
        storage: {
          getItem(key: string): string | null
          setItem(key: string, value: string): void
          removeItem(key: string): void
        }
        key: string
      }
    | undefined
}

interface Line {
  send(text: string): void
  maxMessageSize: number
}

const MOST_IN_FLIGHT = 64
const MOST_ENTRIES = 10_000

/** `crypto.randomUUID` is missing on pages that are served over plain HTTP. */
function randomId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) =>
    part.toString(36).padStart(7, '0'),
  ).join('')
}

/** Sends what was published, in order, again and again until the server has stored or refused it. */
export class Outbox {
  readonly #entries = new Map<string, OutboxEntry>()
  readonly #settlers = new Map<string, (entry: OutboxEntry) => void>()
  readonly #inFlight = new Set<string>()
  readonly #options: OutboxOptions
  #list: OutboxEntry[] | undefined
  #line: Line | undefined
  #lastSent: string | undefined
  /** The server has put something off: nothing is sent until all is answered and this many milliseconds have passed. */
  #pause: number | undefined
  #timer: ReturnType<typeof setTimeout> | undefined
  #deferrals = 0

  constructor(options: OutboxOptions) {
    this.#options = options
    try {
      for (const entry of JSON.parse(options.persist?.storage.getItem(options.persist.key) ?? '[]')) {
        if (typeof entry.id === 'string') this.#entries.set(entry.id, entry)
      }
    } catch {
      // Storage that is blocked or spoilt only means that there is nothing to resume.
    }
  }

  get list(): readonly OutboxEntry[] {
    this.#list ??= [...this.#entries.values()]
    return this.#list
  }

  /** Queues a message, or queues a failed one again. */
  add(data: unknown, id: string = randomId()): { id: string; done: Promise<OutboxEntry> } {
    toJson(data) // Refuses what cannot be sent here, where the stack points at the caller.
    this.#entries.delete(id)
    if (this.#entries.size >= MOST_ENTRIES) {
      throw new RangeError(
        `The outbox holds ${MOST_ENTRIES} messages. Wait for some to be sent, or discard them.`,
      )
    }
    const done = new Promise<OutboxEntry>((resolve) => this.#settlers.set(id, resolve))
    this.#put({ id, data, status: 'pending' })
    this.#flush()
    return { id, done }
  }

  get(id: string): OutboxEntry | undefined {
    return this.#entries.get(id)
  }

  remove(id: string): void {
    const entry = this.#entries.get(id)
    if (!entry) return
    this.#entries.delete(id)
    this.#settle(entry)
    this.#save()
  }

  /** Takes a connection that is ready, or the news that there is none. */
  connect(line: Line | undefined): void {
    clearTimeout(this.#timer)
    this.#inFlight.clear()
    this.#pause = undefined
    this.#line = line
    this.#flush()
  }

  markSent(id: string, seq: number): void {
    const entry = this.#entries.get(id)
    if (entry && entry.status !== 'sent') this.#put({ id, data: entry.data, status: 'sent', seq })
  }

  /** The server's word on one message: its `seq`, or an error. */
  answer(id: string, outcome: number | ErrorBody): void {
    this.#inFlight.delete(id)
    if (typeof outcome === 'number') {
      this.#deferrals = 0
      this.markSent(id, outcome)
    } else if (outcome.status === 429 || outcome.status === 503) {
      this.#pause ??=
        Number(outcome.metadata.retryAfterMs) || backoffDelay(this.#deferrals++, this.#options.backoff)
    } else {
      this.#fail(id, outcome)
    }
    if (this.#pause === undefined) this.#flush()
    else if (this.#inFlight.size === 0) this.#timer = setTimeout(() => this.connect(this.#line), this.#pause)
  }

  /** Drops the stored messages whose events the client has passed. */
  dropThrough(seq: number): void {
    for (const entry of this.#entries.values())
      if (entry.seq !== undefined && entry.seq <= seq) this.remove(entry.id)
  }

  /** No answer will come: with an error all that is pending fails, and without one it stays pending. */
  giveUp(error: ErrorBody | undefined): void {
    this.connect(undefined)
    for (const entry of this.list) {
      if (error) this.#fail(entry.id, error)
      else this.#settle(entry)
    }
  }

  #fail(id: string, error: ErrorBody): void {
    const entry = this.#entries.get(id)
    if (entry?.status === 'pending') this.#put({ ...entry, status: 'failed', error })
  }

  #flush(): void {
    const line = this.#line
    if (!line || this.#pause !== undefined) return
    for (const { id, data, status } of this.#entries.values()) {
      if (this.#inFlight.size >= MOST_IN_FLIGHT) return
      if (status !== 'pending' || this.#inFlight.has(id)) continue
      const follows = this.#inFlight.size > 0 ? this.#lastSent : undefined
      const text = toJson({ type: 'publish', id, follows, data })
      // The server would close the socket over it, each time it was sent again.
      if (
        text.length * 3 > line.maxMessageSize &&
        new TextEncoder().encode(text).length > line.maxMessageSize
      ) {
        this.#fail(
          id,
          localError(413, 'PAYLOAD_TOO_LARGE', `A message takes at most ${line.maxMessageSize} bytes.`),
        )
        continue
      }
      this.#inFlight.add(id)
      this.#lastSent = id
      line.send(text)
    }
  }

  #put(entry: OutboxEntry): void {
    this.#entries.set(entry.id, entry)
    if (entry.status !== 'pending') this.#settle(entry)
    this.#save()
  }

  #settle(entry: OutboxEntry): void {
    this.#settlers.get(entry.id)?.(entry)
    this.#settlers.delete(entry.id)
  }

  #save(): void {
    this.#list = undefined
    if (!this.#options.persist) return
    const { storage, key } = this.#options.persist
    const unsent = this.list.filter(({ status }) => status !== 'sent')
    try {
      if (unsent.length > 0) storage.setItem(key, toJson(unsent))
      else storage.removeItem(key)
    } catch {
      // Storage that is full or blocked must not stop the message from being sent.
    }
  }
}
