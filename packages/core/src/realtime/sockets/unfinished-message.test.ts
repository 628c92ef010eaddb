import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { frameOf } from './frames.ts'
import { dropUnfinished, unfinishedSize } from './unfinished-message.ts'

async function pair() {
  const server = new WebSocketServer({ port: 0, host: '127.0.0.1' })
  await once(server, 'listening')
  const client = new WebSocket(`ws://127.0.0.1:${server.address().port}`)
  onTestFinished(() => client.terminate() ?? server.close())
  const [[ws, { socket }], [{ socket: clientSocket }]] = await Promise.all([
    once(server, 'connection'),
    once(client, 'upgrade'),
    once(client, 'open'),
  ])
  return { ws, socket, client, clientSocket }
}

test('ws still keeps the fragments of a message where the memory limit looks for them', async () => {
  const { ws, client } = await pair()
  expect(unfinishedSize(ws)).toBe(0)
  for (let count = 0; count < 3; count++) client.send(Buffer.alloc(1000), { fin: false })
  await expect.poll(() => unfinishedSize(ws)).toBe(3 * (1000 + 200))
  dropUnfinished(ws)
  expect(unfinishedSize(ws)).toBe(3 * 1000)
})

test('ws still keeps the bytes of an unfinished frame where the memory limit looks for them', async () => {
  const { ws, clientSocket } = await pair()
  const head = [0x82, 0x80 | 126, 0x10, 0x00, 0, 0, 0, 0]
  clientSocket.write(Buffer.concat([Buffer.from(head), Buffer.alloc(1000)]))
  await expect.poll(() => unfinishedSize(ws)).toBe(1000 + 200)
})

test.each([0, 125, 126, 65_535, 65_536])('a frame of %i bytes is read as it was written', async (size) => {
  const { socket, client } = await pair()
  socket.write(frameOf('x'.repeat(size)))
  expect(await once(client, 'message')).toEqual([Buffer.alloc(size, 'x'), false])
})
