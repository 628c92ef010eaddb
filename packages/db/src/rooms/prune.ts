import { setImmediate as nextTurn } from 'node:timers/promises'
import type { RoomLog } from 'firesteel'
import type { Kysely } from 'kysely'
import { StepSize } from '../step-size.ts'
import type { RoomTables } from './table.ts'

type Log = Kysely<RoomTables>

const mostRooms = 500
const mostEvents = 1000

/** Removes only from the start, even if the clock has stepped back, so that what is kept has no gap. */
export async function pruneRoom(db: Log, room: number, upTo: number, before: number): Promise<void> {
  for (const size = new StepSize(mostEvents); ; ) {
    const [limit, began] = [size.rows, performance.now()]
    const oldest = await db
      .selectFrom('firesteel_room_events')
      .select(['seq', 'stored_at'])
      .where('room', '=', room)
      .orderBy('seq')
      .limit(limit)
      .execute()
    const kept = oldest.findIndex(({ seq, stored_at }) => seq > upTo && stored_at >= before)
    const last = oldest[(kept < 0 ? oldest.length : kept) - 1]
    if (!last) return
    await db
      .deleteFrom('firesteel_room_events')
      .where('room', '=', room)
      .where('seq', '<=', last.seq)
      .execute()
    size.record(oldest.length, performance.now() - began)
    await nextTurn()
    if (kept >= 0 || oldest.length < limit) return
  }
}

/** Works in small steps, so that neither many rooms nor a long backlog holds up other queries. */
export async function prune(db: Log, ...[kind, rule]: Parameters<RoomLog['prune']>): Promise<void> {
  const keep = rule.keep ?? Infinity
  const before = rule.before?.getTime() ?? -Infinity
  const size = new StepSize(mostRooms)
  for (let after: string | undefined; ; await nextTurn()) {
    const [limit, began] = [size.rows, performance.now()]
    const rooms = await db
      .selectFrom('firesteel_rooms as r')
      .select((eb) => {
        const first = eb
          .selectFrom('firesteel_room_events')
          .whereRef('room', '=', 'r.id')
          .orderBy('seq')
          .limit(1)
        return [
          'r.id',
          'r.name',
          'r.head',
          first.select('seq').as('seq'),
          first.select('stored_at').as('storedAt'),
        ]
      })
      .where('r.kind', '=', kind)
      .where('r.name', after === undefined ? '>=' : '>', after ?? '')
      .orderBy('r.name')
      .limit(limit)
      .execute()
    size.record(rooms.length, performance.now() - began)
    for (const { id, name, head, seq, storedAt } of rooms) {
      after = name
      if (seq === null || storedAt === null) continue
      if (seq <= head - keep || storedAt < before) await pruneRoom(db, id, head - keep, before)
    }
    if (rooms.length < limit) return
  }
}
