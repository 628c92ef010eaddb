import { once } from 'node:events'
import { connect, createServer, type Socket } from 'node:net'
import { onTestFinished } from 'vitest'

/** A network between a client and a server on loopback, which the test can break. */
export async function networkTo(url: string) {
  const sockets = new Set<Socket>()
  const network = {
    url: '',
    /** Where new connections go. */
    target: url,
    connections: 0,
    isUp: true,
    /** Breaks every connection. */
    cut() {
      for (const socket of sockets) socket.destroy()
    },
    /** Has every open connection go silent without closing, as when a cable is pulled. */
    silence() {
      for (const socket of sockets) socket.unpipe().resume()
    },
  }
  const server = createServer((near) => {
    network.connections++
    if (!network.isUp) return near.destroy()
    const far = connect(Number(new URL(network.target).port), '127.0.0.1')
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from)
      from
        .on('error', () => to.destroy())
        .on('close', () => sockets.delete(from))
        .pipe(to)
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  network.url = `http://127.0.0.1:${server.address().port}`
  onTestFinished(() => {
    server.close()
    network.cut()
  })
  return network
}
