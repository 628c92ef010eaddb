import { once } from 'node:events'
import { WebSocket } from 'ws'

/** How to join a server's room and publish to it. Every server is driven by the same plain `ws` client. */
export interface Dialect {
  open(origin: string): Promise<WebSocket>
  publish(id: number, text: string): string
}

async function open(address: string, prepare?: (socket: WebSocket) => void): Promise<WebSocket> {
  const socket = new WebSocket(address, { perMessageDeflate: false, skipUTF8Validation: true })
  prepare?.(socket)
  await once(socket, 'open')
  return socket
}

export const plain = (path: string): Dialect => ({
  open: (origin) => open(origin + path),
  publish: (id, text) => JSON.stringify({ type: 'publish', id: String(id), data: { text } }),
})

// Engine.IO packets: 0 opens, 2 is a ping and 3 its pong; 40 joins the namespace, and 42 is an event.
export const socketIo: Dialect = {
  open: (origin) =>
    new Promise((resolve, reject) => {
      open(`${origin}/socket.io/?EIO=4&transport=websocket`, (socket) =>
        socket.on('message', (bytes: Buffer) => {
          if (bytes[0] === 0x30) socket.send('40')
          else if (bytes[0] === 0x32) socket.send('3')
          else if (bytes[1] === 0x30) resolve(socket)
        }),
      ).catch(reject)
    }),
  publish: (id, text) => `42${id}${JSON.stringify(['publish', { id: String(id), data: { text } }])}`,
}

export async function openMany(dialect: Dialect, origin: string, count: number): Promise<WebSocket[]> {
  const sockets: WebSocket[] = []
  while (sockets.length < count) {
    const length = Math.min(100, count - sockets.length)
    sockets.push(...(await Promise.all(Array.from({ length }, () => dialect.open(origin)))))
  }
  return sockets
}
