import type Sqlite from 'better-sqlite3'
import type { NewRoomEvent, RoomKey } from 'firesteel'

export interface Appended {
  seq: number
  isNew: boolean
}

const findRoom = 'select id, head from firesteel_rooms where kind = ? and name = ?'
const addRoom = 'insert into firesteel_rooms (kind, name, head) values (?, ?, 0) returning id, head'
const addEvent = `insert into firesteel_room_events (sender, room, id, seq, stored_at, data) values (?, ?, ?, ?, ?, ?)
  on conflict (sender, room, id) do nothing`
const findEvent = 'select seq from firesteel_room_events where sender = ? and room = ? and id = ?'
const moveHead = 'update firesteel_rooms set head = ? where id = ?'

/** It runs on the writer's thread. `prepare` gives statements whose rows are arrays. */
export function appendEvents(
  prepare: (sql: string) => Sqlite.Statement<unknown[], unknown[]>,
  { kind, name }: RoomKey,
  events: readonly NewRoomEvent[],
  storedAt: number,
): Appended[] {
  const [room, before] = prepare(findRoom).get(kind, name) ?? (prepare(addRoom).get(kind, name) as unknown[])
  const add = prepare(addEvent)
  let head = Number(before)
  const results = events.map(({ sender, id, data }) => {
    if (add.run(sender, room, id, head + 1, storedAt, data).changes) return { seq: ++head, isNew: true }
    return { seq: Number(prepare(findEvent).get(sender, room, id)?.[0]), isNew: false }
  })
  if (head > Number(before)) prepare(moveHead).run(head, room)
  return results
}
