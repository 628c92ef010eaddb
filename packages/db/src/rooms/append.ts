import type { NewRoomEvent, RoomKey } from 'firesteel'
import { CompiledQuery } from 'kysely'
import { type AnyDatabase, engineOf, internal } from '../engine.ts'
import { encodeParameter } from '../sql/parameters.ts'
import type { SqliteConnection } from '../sqlite/connection.ts'
import type { Session } from '../sqlite/session.ts'

interface Appended {
  seq: number
  isNew: boolean
}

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

/** Stores all the events or none, in one step of the engine. On SQLite that step shares a commit with other writes. */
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
  const given = events.map(({ sender, id, data }) => ({ sender, id, data }))
  const query = CompiledQuery.raw(
    'select event_seq as seq, is_new as "isNew" from firesteel_append($1, $2, $3)',
    [room.kind, room.name, given],
  )
  return (await internal(db).executeQuery<Appended>(query)).rows
}
