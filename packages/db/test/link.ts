import { once } from 'node:events'
import { type AddressInfo, connect, createServer, type Socket } from 'node:net'
import { onTestFinished } from 'vitest'

/** A loopback relay in front of the test's own server, standing in for a network that can fail. */
export interface Link {
  readonly url: string
  /** The open connections stay open, and carry nothing more. */
  silence(options?: { newConnections?: boolean }): void
}

export async function openLink(serverUrl: string): Promise<Link> {
  const url = new URL(serverUrl)
  const port = Number(url.port)
  const sockets = new Set<Socket>()
  let dead = false
  const relay = createServer((near) => {
    sockets.add(near.on('error', () => {}))
    if (dead) return
    const far = connect(port, '127.0.0.1').on('error', () => {})
    sockets.add(far)
    near.pipe(far).pipe(near)
  })
  await once(relay.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy()
    relay.close()
  })
  url.port = String((relay.address() as AddressInfo).port)
  return {
    url: url.href,
    silence({ newConnections = false } = {}) {
      dead = newConnections
      for (const socket of sockets) socket.unpipe().pause()
    },
  }
}
