import type { Eraser } from '@firesteel/app'
import { defineRooms } from 'firesteel'
import { Author, Message, Typing } from './schema.ts'

/** What the members of a chat room receive. Messages are stored; who is here and who is typing are not. */
export const ChatRooms = defineRooms('chat', {
  event: Message,
  member: Author,
  signal: Typing.extend({ user: Author }),
})

/** The messages keep their places, so that everyone else's history has no gaps. */
export const eraseMessages: Eraser = (db, userId, { rooms }) =>
  rooms
    .of(ChatRooms)
    .redact(userId, (message) => ({ ...message, user: { id: 0, name: 'Deleted account' }, text: '' }), {
      transaction: db,
    })
