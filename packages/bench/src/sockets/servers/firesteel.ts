import { join } from 'node:path'
import { defineRooms, type RoomLog, Rooms, room, roomHub, router, serve, socket } from 'firesteel'
import { z } from 'zod'
import { dataDirectory, port } from '../../harness/settings.ts'

async function sqliteLog(): Promise<RoomLog> {
  const { databaseRoomLog, migrate, openDatabase } = await import('@firesteel/db')
  const db = await openDatabase(`sqlite:${join(dataDirectory, 'rooms.db')}`)
  await migrate(db, [])
  return databaseRoomLog(db)
}

const Message = z.object({ text: z.string() })
const Chat = defineRooms('chat', { event: Message })

const app = router()
  .state(Rooms, roomHub({ log: process.env.ROOM_LOG === 'sqlite' ? await sqliteLog() : undefined }))
  .websocket('/room', { room: room(Chat, { publish: Message }) }, ({ room }) =>
    room.join('all', { sender: 'load' }),
  )
  .websocket('/echo', { socket: socket() }, ({ socket }) => socket.each((message) => socket.send(message)))

await serve(app, { port })
