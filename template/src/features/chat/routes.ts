import { metered } from '@firesteel/accounts'
import { json, params, query, reply, room, router } from 'firesteel'
import { Db, type Services } from '../../services.ts'
import { caller, currentUser, tagsOf } from '../accounts/guards.ts'
import { ensureRoom, listRooms } from './queries.ts'
import { ChatRooms } from './rooms.ts'
import {
  ChatRoom,
  History,
  HistoryFilter,
  NewMessage,
  NewRoom,
  RoomFilter,
  RoomPage,
  RoomParams,
  Typing,
} from './schema.ts'

/** Every account may read and join every room. To make rooms private, return an error from these handlers. */
export function chat({ config }: Services) {
  const rate = config.RATE_LIMITS ? { messages: 100, per: 10_000 } : undefined

  return router()
    .get(
      '/rooms',
      { user: currentUser, db: Db, filter: query(RoomFilter) },
      ({ db, filter }) => listRooms(db, filter),
      {
        summary: 'List rooms by name',
        responses: { 200: RoomPage },
      },
    )
    .post(
      '/rooms',
      { user: currentUser, db: Db, room: json(NewRoom) },
      async ({ db, room }) => reply.created(await ensureRoom(db, room.name)),
      { summary: 'Make a room, unless it exists', responses: { 201: ChatRoom } },
    )
    .get(
      '/rooms/:room/messages',
      { user: currentUser, rooms: ChatRooms, params: params(RoomParams), filter: query(HistoryFilter) },
      ({ rooms, params, filter }) => rooms.history(params.room, filter),
      { summary: "Read a room's latest messages, or those before a point", responses: { 200: History } },
    )
    .websocket(
      '/rooms/:room/socket',
      {
        caller,
        metered,
        db: Db,
        params: params(RoomParams),
        room: room(ChatRooms, { publish: NewMessage, signal: Typing, rate }),
      },
      async ({ caller, metered, db, params, room }) => {
        await ensureRoom(db, params.room)
        // The server says who sent what, and when. A client only gives the text.
        const user = { id: caller.user.id, name: caller.user.name }
        return room.join(params.room, {
          member: user,
          tags: tagsOf(caller),
          publish: ({ text }) => metered({ user, text, sentAt: new Date() }),
          signal: ({ typing }) => ({ user, typing }),
        })
      },
      { summary: 'Join a room, which makes it if it is new' },
    )
}
