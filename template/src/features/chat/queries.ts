import { type Page, paginate } from '@firesteel/db'
import type { Database } from '../../db/schema.ts'
import type { ChatRoom, RoomFilter } from './schema.ts'

export function listRooms(db: Database, filter: RoomFilter): Promise<Page<ChatRoom>> {
  return paginate(db.selectFrom('chatRooms').selectAll(), { by: ['name'], ...filter })
}

/** Gives the room, making it if it is new. */
export async function ensureRoom(db: Database, name: string): Promise<ChatRoom> {
  const find = db.selectFrom('chatRooms').selectAll().where('name', '=', name)
  const found = await find.executeTakeFirst()
  if (found) return found
  await db
    .insertInto('chatRooms')
    .values({ name })
    .onConflict((conflict) => conflict.doNothing())
    .execute()
  return find.executeTakeFirstOrThrow()
}
