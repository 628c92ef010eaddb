import { type Migration, makeLive, now, stopLive } from '@firesteel/db'
import type { Generated } from 'kysely'

/** Only the list of rooms. Their messages are in the room log, which has its own tables. */
export interface ChatTables {
  chatRooms: { name: string; createdAt: Generated<Date> }
}

declare module '@firesteel/app' {
  interface Tables extends ChatTables {}
}

export const createChat: Migration = {
  name: 'create-chat',
  async up(db) {
    await db.schema
      .createTable('chatRooms')
      .addColumn('name', 'text', (column) => column.notNull().primaryKey())
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
  },
  async down(db) {
    await db.schema.dropTable('chatRooms').execute()
  },
}

export const liveChat: Migration = {
  name: 'make-chat-live',
  async up(db) {
    await makeLive(db, 'chatRooms')
  },
  async down(db) {
    await stopLive(db, 'chatRooms')
  },
}
