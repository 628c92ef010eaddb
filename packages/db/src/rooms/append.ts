import type { NewRoomEvent, RoomKey } from 'firesteel'
import { CompiledQuery, type Kysely } from 'kysely'
import { type AnyDatabase, engineOf, internal } from '../engine.ts'
import { bind, type SqliteConnection } from '../sqlite/connection.ts'
import type { RemoteSession } from '../sqlite/remote-session.ts'
import type { Appended } from './sqlite-append.ts'

const charactersPerQuery = 4 * 1024 * 1024

/** A whole batch of large events would not fit in one string. */
function partsOf(events: readonly NewRoomEvent[]): NewRoomEvent[][] {
  const parts: NewRoomEvent[][] = []
  let size = Infinity
  for (const { sender, id, data } of events) {
    if (size > charactersPerQuery) {
      parts.push([])
      size = 0
    }
    parts.at(-1)?.push({ sender, id, data })
    size += data.length
  }
  return parts
}

async function appendToPostgres(
  db: Kysely<unknown>,
  room: RoomKey,
  parts: NewRoomEvent[][],
): Promise<Appended[]> {
  const text = 'select event_seq as seq, is_new as "isNew" from firesteel_append($1, $2, $3)'
  const results: Appended[] = []
  for (const part of parts) {
    results.push(
      ...(await db.executeQuery<Appended>(CompiledQuery.raw(text, [room.kind, room.name, part]))).rows,
    )
  }
  return results
}

/** Stores all the events or none. On SQLite that is one write, which shares its commit with others. */
export async function append(
  db: AnyDatabase,
  room: RoomKey,
  events: readonly NewRoomEvent[],
): Promise<Appended[]> {
  // These values skip the driver's own check for text that only one engine could store.
  for (const text of [room.kind, room.name]) bind(text)
  for (const { sender, id, data } of events) for (const text of [sender, id, data]) bind(text)
  if (events.length === 0) return []
  if (engineOf(db).name === 'sqlite') {
    const bare = events.map(({ sender, id, data }) => ({ sender, id, data }))
    const bytes = events.reduce((sum, { data }) => sum + data.length, 0)
    const store = (session: RemoteSession): Promise<Appended[]> =>
      session.call('appendEvents', { kind: room.kind, name: room.name }, bare, Date.now())
    return db
      .getExecutor()
      .provideConnection((connection) => (connection as SqliteConnection).write(bytes, store))
  }
  const [handle, parts] = [internal<unknown>(db), partsOf(events)]
  const work = (on: Kysely<unknown>): Promise<Appended[]> => appendToPostgres(on, room, parts)
  return parts.length === 1 || db.isTransaction ? work(handle) : handle.transaction().execute(work)
}
