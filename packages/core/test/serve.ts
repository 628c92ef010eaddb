import { connect } from 'node:net'
import { type AnyRouter, type ServeOptions, serve } from 'firesteel'
import { onTestFinished } from 'vitest'

/** Serves an app on a free port until the test ends. `logs` fills with its parsed log lines. */
export async function start(app: AnyRouter, options: ServeOptions = {}) {
  const logs = []
  const destination = { write: (line: string) => void logs.push(JSON.parse(line)) }
  const server = await serve(app, {
    port: 0,
    signals: false,
    shutdownTimeout: 1000,
    log: { level: 'debug', pretty: false, destination },
    ...options,
  })
  onTestFinished(() => server.close())
  const send = (path: string, init?: RequestInit) => fetch(server.url + path, { redirect: 'manual', ...init })
  return {
    server,
    url: server.url,
    logs,
    fetch: send,
    text: async (path: string, init?: RequestInit) => (await send(path, init)).text(),
    json: async (path: string, init?: RequestInit) => (await send(path, init)).json(),
  }
}

export function post(type: string, body: BodyInit): RequestInit {
  return { method: 'POST', headers: { 'content-type': type }, body }
}

export const postJson = (value: unknown) => post('application/json', JSON.stringify(value))

/** A bare connection. `received()` is all that the server has sent so far, as Latin-1. */
export function rawConnection(url: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1')
  let text = ''
  socket.on('data', (chunk) => {
    text += chunk.toString('latin1')
  })
  socket.on('error', () => {})
  onTestFinished(() => void socket.destroy())
  return { socket, received: () => text, closed: new Promise((resolve) => socket.on('close', resolve)) }
}

/** Sends bytes that fetch would not, and gives all that comes back. The request must ask for `connection: close`. */
export async function rawExchange(url: string, request: string | Buffer) {
  const { socket, received, closed } = rawConnection(url)
  socket.write(request)
  await closed
  return received()
}

export const rawGet = (url: string, target: string, headers = '') =>
  rawExchange(url, `GET ${target} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n${headers}\r\n`)

/** A promise that the test settles. */
export function gate<Value = void>() {
  let open: (value: Value) => void
  const opened = new Promise<Value>((resolve) => {
    open = resolve
  })
  return { open, opened }
}
