import type { Words } from '../words.ts'

export const routesFile = (
  { pascal }: Words,
  routes: string,
): string => `import { params, query, room, router } from 'firesteel'
import { caller, currentUser } from '../accounts/guards.ts'
import { tagsOf } from '../accounts/tags.ts'
import { ${pascal}Rooms } from './rooms.ts'
import { History, HistoryFilter, NewMessage, RoomParams } from './schema.ts'

const rate = { messages: 100, per: 10_000 }

/** Every account may read and join every room. To make rooms private, return an error from these handlers. */
export const ${routes} = router()
  .get(
    '/rooms/:room/messages',
    { user: currentUser, rooms: ${pascal}Rooms, params: params(RoomParams), filter: query(HistoryFilter) },
    ({ rooms, params, filter }) => rooms.history(params.room, filter),
    { summary: "Read a room's latest messages, or those before a point", responses: { 200: History } },
  )
  .websocket(
    '/rooms/:room/socket',
    { caller, params: params(RoomParams), room: room(${pascal}Rooms, { publish: NewMessage, rate }) },
    ({ caller, params, room }) => {
      // The server says who sent what, and when. A client only gives the text.
      const user = { id: caller.user.id, name: caller.user.name }
      return room.join(params.room, {
        member: user,
        tags: tagsOf(caller),
        publish: ({ text }) => ({ user, text, sentAt: new Date() }),
      })
    },
    { summary: 'Join a room, which makes it if it is new' },
  )
`
