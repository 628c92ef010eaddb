import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { WebSocket } from 'ws'

export interface Answer {
  status: number
  bytes: number
  /** Those parts of a row, a page or a refusal that the scenarios look at. */
  body: { id: number; items: { id: number; title: string }[]; nextCursor: string | null; error_code?: string }
}

export interface Watcher {
  socket: WebSocket
  /** The latest frame of each watch. */
  results: Map<string, Buffer>
}

export const secretOf = (account: number): string => `secret-${account}`

/** One visitor, at an address of their own behind the app's proxy. Account 0 is signed out. */
export class Client {
  readonly #url: string
  readonly #headers: Record<string, string>

  constructor(url: string, account: number) {
    this.#url = url
    this.#headers = {
      'x-forwarded-for': `127.1.${account >> 8}.${account & 255}`,
      ...(account > 0 && { cookie: `session=${secretOf(account)}` }),
    }
  }

  async send(method: string, path: string, body?: object): Promise<Answer> {
    const isForm = body instanceof FormData
    const response = await fetch(this.#url + path, {
      method,
      headers: { ...this.#headers, ...(body && !isForm && { 'content-type': 'application/json' }) },
      body: isForm ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(60_000),
    })
    const text = await response.text()
    return { status: response.status, bytes: Buffer.byteLength(text), body: JSON.parse(text || '{}') }
  }

  /** Like `send`, but it asks again while it is out of server time. */
  async call(method: string, path: string, body?: object): Promise<Answer> {
    for (let tries = 1; ; tries++) {
      const answer = await this.send(method, path, body)
      if (answer.body.error_code !== 'TIME_LIMIT' || tries === 60) return answer
      await sleep(1000)
    }
  }

  /** The socket ends with the server. Each watch's id is its place in `urls`. */
  async watch(urls: string[], headers = {}): Promise<Watcher> {
    const results = new Map<string, Buffer>()
    const socket = new WebSocket(`${this.#url}/api/live`, { headers: { ...this.#headers, ...headers } })
      .on('error', () => {})
      .on('message', (frame: Buffer) => {
        const id = /^{"type":"result","id":"(\d+)"/.exec(frame.toString('utf8', 0, 40))?.[1]
        if (id) results.set(id, frame)
      })
    await once(socket, 'open')
    for (const [id, url] of urls.entries()) socket.send(JSON.stringify({ type: 'watch', id: `${id}`, url }))
    return { socket, results }
  }
}
