import { type Kysely, sql } from 'kysely'
import { perEngine } from '../sql/per-engine.ts'
import type { RoomTables } from './table.ts'

// An event may be a megabyte, so few are held at once.
const eventsPerStep = 100

/** Replaces the data of what a sender stored in rooms of one kind. `trx` makes it all or none. */
export async function rewrite(
  trx: Kysely<RoomTables>,
  kind: string,
  sender: string,
  change: (data: string) => string,
): Promise<number> {
  let after = { room: 0, id: '' }
  for (let count = 0; ; ) {
    const events = await trx
      .selectFrom('firesteel_room_events as e')
      .select(['room', 'id', 'seq', 'data'])
      .where('sender', '=', sender)
      .where(sql`(room, id)`, '>', sql`(${after.room}, ${after.id})`)
      // Not a join, which could start from every room of the kind instead of from the sender's events.
      .where(sql`(select kind from firesteel_rooms r where r.id = e.room)`, '=', kind)
      .orderBy('room')
      .orderBy('id')
      .limit(eventsPerStep)
      .forUpdate()
      .execute()
    const last = events.at(-1)
    if (!last) return count
    const changes = JSON.stringify(events.map(({ room, seq, data }) => [room, seq, change(data)]))
    const given = perEngine({
      sqlite: sql`json_each(${changes})`,
      postgres: sql`json_array_elements(${changes})`,
    })
    await sql`update firesteel_room_events as e set data = given.value ->> 2 from ${given} as given
      where e.room = cast(given.value ->> 0 as bigint) and e.seq = cast(given.value ->> 1 as bigint)`.execute(
      trx,
    )
    count += events.length
    after = last
  }
}
