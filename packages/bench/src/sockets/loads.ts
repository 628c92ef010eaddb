import type { WebSocket } from 'ws'
import type { Load } from '../harness/server-process.ts'
import { percentile } from '../harness/statistics.ts'
import type { Dialect } from './dialects.ts'

export type SocketLoad = (seconds: number) => Promise<Load>

const MARK = '#'.charCodeAt(0)
const DIGITS = 9
const textOf = (number: number): string =>
  `#${String(number).padStart(DIGITS, '0')} A chat message of an ordinary length, give or take a word.`

/** One socket publishes a burst, and the next burst goes when every socket has all of it, in order. */
export function broadcastLoad(sockets: WebSocket[], dialect: Dialect, inFlight: number): SocketLoad {
  let published = 0
  let awaited = 0
  let settle: (fault?: Error) => void
  for (const socket of sockets) {
    let expected = 0
    socket.on('close', () => settle?.(new Error('A socket was closed.')))
    socket.on('message', (bytes: Buffer) => {
      const at = bytes.indexOf(MARK) + 1
      if (at === 0) return
      if (Number(bytes.toString('latin1', at, at + DIGITS)) !== expected++)
        settle(new Error(`Out of order: ${bytes}`))
      else if (--awaited === 0) settle()
    })
  }
  const burst = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`${awaited} deliveries never came.`)), 30_000)
      settle = (fault) => {
        clearTimeout(timer)
        if (fault) reject(fault)
        else resolve()
      }
      awaited = inFlight * sockets.length
      for (let sent = 0; sent < inFlight; sent++, published++) {
        sockets[0]?.send(dialect.publish(published, textOf(published)))
      }
    })
  return async (seconds) => {
    const times: number[] = []
    for (const end = performance.now() + seconds * 1000; performance.now() < end; ) {
      const start = performance.now()
      await burst()
      times.push(performance.now() - start)
    }
    return { count: times.length * inFlight, p99: percentile(times, 0.99) }
  }
}

/** Each socket sends a message, and sends the next when that has come back unchanged. */
export function echoLoad(sockets: WebSocket[]): SocketLoad {
  const message = Buffer.from(textOf(0))
  return async (seconds) => {
    const times: number[] = []
    const end = performance.now() + seconds * 1000
    const converse = (socket: WebSocket): Promise<void> =>
      new Promise((resolve, reject) => {
        let sentAt = performance.now()
        socket.removeAllListeners('message').removeAllListeners('close')
        socket.on('close', () => reject(new Error('A socket was closed.')))
        socket.on('message', (bytes: Buffer) => {
          if (!message.equals(bytes)) return reject(new Error(`A wrong echo: ${bytes}`))
          const now = performance.now()
          times.push(now - sentAt)
          sentAt = now
          if (now < end) socket.send(message, { binary: false })
          else resolve()
        })
        socket.send(message, { binary: false })
      })
    await Promise.all(sockets.map(converse))
    return { count: times.length, p99: percentile(times, 0.99) }
  }
}
