import { setImmediate as nextTurn } from 'node:timers/promises'
import { type Kysely, sql } from 'kysely'
import { perEngine } from '../sql/per-engine.ts'
import { StepSize } from '../step-size.ts'
import type { RoomTables } from './table.ts'

type Log = Kysely<RoomTables>

// An event may be a megabyte, so few are held at once.
const mostEvents = 100

/**
 * Replaces the data of what a sender stored in rooms of one kind. In a transaction it is all or none.
 * Outside one, each step is committed by itself.
 */
export async function rewrite(
  db: Log,
  kind: string,
  sender: string,
  change: (data: string) => string,
): Promise<number> {
  let after = { room: 0, id: '' }

  async function step(trx: Log, limit: number): Promise<number> {
    const events = await trx
      .selectFrom('firesteel_room_events as e')
      .select(['room', 'id', 'seq', 'data'])
      .where('sender', '=', sender)
      .where(sql`(room, id)`, '>', sql`(${after.room}, ${after.id})`)
      // Not a join, which could start from every room of the kind instead of from the sender's events.
      .where(sql`(select kind from firesteel_rooms r where r.id = e.room)`, '=', kind)
      .orderBy('room')
      .orderBy('id')
      .limit(limit)
      .forUpdate()
      .execute()
    after = events.at(-1) ?? after
    const changed = events
      .map(({ room, seq, data }) => [room, seq, change(data)])
      .filter(([, , data], at) => data !== events[at]?.data)
    if (changed.length === 0) return events.length
    const changes = JSON.stringify(changed)
    const given = perEngine({
      sqlite: sql`json_each(${changes})`,
      postgres: sql`json_array_elements(${changes})`,
    })
    await sql`update firesteel_room_events as e set data = given.value ->> 2 from ${given} as given
      where e.room = cast(given.value ->> 0 as bigint) and e.seq = cast(given.value ->> 1 as bigint)`.execute(
      trx,
    )
    return events.length
  }

  const size = new StepSize(mostEvents)
  for (let count = 0; ; await nextTurn()) {
    const [limit, began] = [size.rows, performance.now()]
    const read = await (db.isTransaction
      ? step(db, limit)
      : db.transaction().execute((trx) => step(trx, limit)))
    size.record(read, performance.now() - began)
    count += read
    if (read < limit) return count
  }
}
