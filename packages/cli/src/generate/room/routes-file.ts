import type { Room } from './room.ts'

const METERED = "import { metered } from '@firesteel/accounts'\n"

const needs = (isMetered: boolean): string => (isMetered ? 'caller, metered' : 'caller')
const message = (isMetered: boolean): string =>
  isMetered ? 'metered({ user, text, sentAt: new Date() })' : '{ user, text, sentAt: new Date() }'

export const routesFile = (
  { pascal }: Room,
  routes: string,
  isMetered: boolean,
): string => `${isMetered ? METERED : ''}import { params, query, room, router } from 'firesteel'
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
    { ${needs(isMetered)}, params: params(RoomParams), room: room(${pascal}Rooms, { publish: NewMessage, rate }) },
    ({ ${needs(isMetered)}, params, room }) => {
      // The server says who sent what, and when. A client only gives the text.
      const user = { id: caller.user.id, name: caller.user.name }
      return room.join(params.room, {
        member: user,
        tags: tagsOf(caller),
        publish: ({ text }) => (${message(isMetered)}),
      })
    },
    { summary: 'Join a room, which makes it if it is new' },
  )
`

export const teamRoutesFile = (
  { kebab, pascal }: Room,
  routes: string,
  isMetered: boolean,
): string => `${isMetered ? METERED : ''}import { errors, params, query, room, router } from 'firesteel'
import { Db } from '../../services.ts'
import { caller } from '../accounts/guards.ts'
import { tagsOf } from '../accounts/tags.ts'
import { teamMember } from '../teams/guards.ts'
import { memberTag } from '../teams/membership.ts'
import { recordRoom, teamRoom } from '../teams/rooms.ts'
import { ${pascal}Rooms } from './rooms.ts'
import { History, HistoryFilter, NewMessage, RoomParams } from './schema.ts'

const rate = { messages: 100, per: 10_000 }
const member = teamMember()

/** Each team has rooms of its own. Its members read them, and its editors and owners write. */
export const ${routes} = router()
  .get(
    '/rooms/:room/messages',
    { member, rooms: ${pascal}Rooms, params: params(RoomParams), filter: query(HistoryFilter) },
    ({ member, rooms, params, filter }) => rooms.history(teamRoom(member, params.room), filter),
    { summary: "Read a room's latest messages, or those before a point", responses: { 200: History } },
  )
  .websocket(
    '/rooms/:room/socket',
    { ${needs(isMetered)}, member, db: Db, params: params(RoomParams), room: room(${pascal}Rooms, { publish: NewMessage, rate }) },
    async ({ ${needs(isMetered)}, member, db, params, room }) => {
      const mayWrite = member.role !== 'viewer'
      if (mayWrite) await recordRoom(db, member, '${kebab}', params.room)
      // The server says who sent what, and when. A client only gives the text.
      const user = { id: member.id, name: member.name }
      return room.join(teamRoom(member, params.room), {
        member: user,
        tags: [...tagsOf(caller), memberTag(member)],
        publish: ({ text }) => (mayWrite ? ${message(isMetered)} : errors.forbidden('A viewer may only read.')),
      })
    },
    { summary: 'Join a room, which makes it if it is new' },
  )
`
