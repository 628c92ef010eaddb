import { WebSocket, WebSocketServer } from 'ws'
import { host, port } from '../../harness/settings.ts'

const server = new WebSocketServer({ port, host })
let seq = 0

server.on('connection', (socket, { url }) => {
  socket.on('error', console.error)
  socket.on('message', (bytes, binary) => {
    if (url === '/echo') return socket.send(bytes, { binary })
    const { id, data } = JSON.parse(String(bytes))
    if (typeof data?.text !== 'string') return
    socket.send(JSON.stringify({ type: 'ack', id, seq: ++seq }))
    const event = Buffer.from(JSON.stringify({ type: 'event', id, seq, data }))
    for (const client of server.clients) {
      if (client.readyState === WebSocket.OPEN) client.send(event, { binary: false })
    }
  })
})
