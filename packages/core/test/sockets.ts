import { once } from 'node:events'
import { onTestFinished } from 'vitest'
import { type ClientOptions, WebSocket } from 'ws'

/** A plain `ws` client, open until the test ends. `messages` fills with text, or bytes; `frames()` parses them. */
export async function connectTo(url: string, options: ClientOptions & { protocols?: string[] } = {}) {
  const ws = new WebSocket(url.replace(/^http/, 'ws'), options.protocols, options)
  const messages = []
  ws.on('message', (data, isBinary) => messages.push(isBinary ? data : data.toString()))
  ws.on('error', () => {})
  onTestFinished(() => ws.terminate())
  const closed = new Promise((resolve) =>
    ws.on('close', (code, reason) => resolve({ code, reason: `${reason}` })),
  )
  const [[response]] = await Promise.all([once(ws, 'upgrade'), once(ws, 'open')])
  const frames = (type?: string) =>
    messages.map((text) => JSON.parse(text)).filter((frame) => !type || frame.type === type)
  return {
    ws,
    messages,
    frames,
    closed,
    headers: response.headers,
    stream: response.socket,
    send: (value: unknown) => ws.send(JSON.stringify(value)),
    seqs: () => frames('event').map(({ seq }) => seq),
  }
}

/** The status of a refused upgrade, or 101. */
export const statusOfUpgrade = (...given: Parameters<typeof connectTo>) =>
  connectTo(...given).then(
    () => 101,
    (error) => Number(/\d{3}/.exec(error.message)),
  )

export const range = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at)
