import { createServer } from 'node:http'
import { Server } from 'socket.io'
import { host, port } from '../../harness/settings.ts'

const server = createServer()
const io = new Server(server)
let seq = 0

io.on('connection', (socket) => {
  socket.join('all')
  socket.on('publish', ({ id, data }, acknowledge) => {
    if (typeof data?.text !== 'string') return
    acknowledge(++seq)
    io.to('all').emit('event', { id, seq, data })
  })
})
server.listen(port, host)
