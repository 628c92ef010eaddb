import type { NewRoomEvent, RoomKey } from 'firesteel'
import { CompiledQuery, type Kysely } from 'kysely'
import { type AnyDatabase, engineOf, internal } from '../engine.ts'
import { encodeParameter } from '../sql/parameters.ts'
import type { SqliteConnection } from '../sqlite/connection.ts'
import type { Session } from '../sqlite/session.ts'

interface Appended {
  seq: number
  isNew: boolean
}

const charactersPerQuery = 4 * 1024 * 1024

const findRoom = CompiledQuery.raw('select id, head from firesteel_rooms where kind = ? and name = ?')
const addRoom = CompiledQuery.raw(
  'insert into firesteel_rooms (kind, name, head) values (?, ?, 0) returning id, head',
)
const addEvent = CompiledQuery.raw(
  `insert into firesteel_room_events (sender, room, id, seq, stored_at, data) values (?, ?, ?, ?, ?, ?)
   on conflict (sender, room, id) do nothing`,
)
const findEvent = CompiledQuery.raw(
  'select seq from firesteel_room_events where sender = ? and room = ? and id = ?',
)
const moveHead = CompiledQuery.raw('update firesteel_rooms set head = ? where id = ?')

function appendToSqlite(session: Session, room: RoomKey, events: readonly NewRoomEvent[]): Appended[] {
  type Room = { id: number; head: number }
  const one = <Row>(query: CompiledQuery, values: unknown[]): Row =>
    session.run<Row>(query, values).rows[0] as Row
  const key = [room.kind, room.name]
  const found = one<Room | undefined>(findRoom, key) ?? one<Room>(addRoom, key)
  const storedAt = Date.now()
  let { head } = found
  const results = events.map(({ sender, id, data }) => {
    const { numAffectedRows } = session.run(addEvent, [sender, found.id, id, head + 1, storedAt, data])
    if (numAffectedRows) return { seq: ++head, isNew: true }
    return { seq: one<Appended>(findEvent, [sender, found.id, id]).seq, isNew: false }
  })
  if (head > found.head) session.run(moveHead, [head, found.id])
  return results
}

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
  for (const text of [room.kind, room.name]) encodeParameter(text)
  for (const { sender, id, data } of events) for (const text of [sender, id, data]) encodeParameter(text)
  if (events.length === 0) return []
  if (engineOf(db).name === 'sqlite') {
    return db
      .getExecutor()
      .provideConnection((connection) =>
        (connection as SqliteConnection).atomically((session) => appendToSqlite(session, room, events)),
      )
  }
  const [handle, parts] = [internal<unknown>(db), partsOf(events)]
  const work = (on: Kysely<unknown>): Promise<Appended[]> => appendToPostgres(on, room, parts)
  return parts.length === 1 || db.isTransaction ? work(handle) : handle.transaction().execute(work)
}
