import { onTestFinished } from 'vitest'
import { WebSocket } from 'ws'
import type { Account } from './account.ts'
import type { Instance } from './instance.ts'

/**
 * A chat member that speaks the room protocol itself. It records every frame as it came, where the real
 * client would drop a repeat and so hide the server's fault.
 */
export class Member {
  readonly events: { seq: number; id: string; data: { text: string } }[] = []
  /** The `seq` of each acknowledged id. */
  readonly acks = new Map<string, number>()
  readonly signals: unknown[] = []
  readonly closeCodes: number[] = []
  /** Frames that should never come: a reset, a refusal that is not a 503, or a second `seq` for one id. */
  readonly faults: unknown[] = []
  present: number[] = []
  ready = false
  readonly #account: Account
  readonly #room: string
  readonly #instances: Instance[]
  readonly #outbox = new Map<string, string>()
  #socket: WebSocket | undefined
  #retry: NodeJS.Timeout | undefined
  #left = false

  /** It uses the first of `instances` that is running, as a load balancer would. */
  constructor(account: Account, room: string, ...instances: Instance[]) {
    this.#account = account
    this.#room = room
    this.#instances = instances
    this.#connect()
    onTestFinished(() => this.leave())
  }

  get unacknowledged(): number {
    return this.#outbox.size
  }

  say(id: string, text = id): void {
    const frame = JSON.stringify({ type: 'publish', id, data: { text } })
    this.#outbox.set(id, frame)
    this.#send(frame)
  }

  type(): void {
    this.#send(JSON.stringify({ type: 'signal', data: { typing: true } }))
  }

  /** Drops the connection, to come back on the instance it likes best. */
  reconnect(): void {
    this.#socket?.terminate()
  }

  leave(): void {
    this.#left = true
    clearTimeout(this.#retry)
    this.#socket?.terminate()
  }

  #send(frame: string | undefined): void {
    if (frame && this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(frame)
  }

  #later(): void {
    if (!this.#left) this.#retry = setTimeout(() => this.#connect(), 50)
  }

  #connect(): void {
    const base = this.#instances.find(({ url }) => url)?.url.replace('http', 'ws')
    if (!base) return void this.#later()
    const url = `${base}/api/chat/rooms/${this.#room}/socket?after=${this.events.at(-1)?.seq ?? 0}`
    this.#socket = new WebSocket(url, { headers: { cookie: this.#account.cookie } })
      .on('open', () => {
        for (const frame of this.#outbox.values()) this.#send(frame)
      })
      .on('message', (text) => this.#receive(JSON.parse(String(text))))
      .on('error', () => {})
      .on('close', (code) => {
        this.ready = false
        this.closeCodes.push(code)
        if (code !== 4401) this.#later()
      })
  }

  #receive(frame): void {
    if (frame.type === 'event') this.events.push({ seq: frame.seq, id: frame.id, data: frame.data })
    else if (frame.type === 'presence') this.present = frame.members.map(({ id }) => id).sort((a, b) => a - b)
    else if (frame.type === 'signal') this.signals.push(frame.data)
    else if (frame.type === 'ready') this.ready = true
    else if (frame.type === 'ack' && (this.acks.get(frame.id) ?? frame.seq) === frame.seq) {
      this.acks.set(frame.id, frame.seq)
      this.#outbox.delete(frame.id)
    } else if (frame.type === 'error' && frame.error.status === 503) {
      setTimeout(() => this.#send(this.#outbox.get(frame.id)), 50).unref()
    } else this.faults.push(frame)
  }
}
