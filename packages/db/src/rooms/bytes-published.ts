import { sql } from 'kysely'
import { type AnyDatabase, internal } from '../engine.ts'

/** What an event costs beyond its data. */
const OVERHEAD = sql.lit(100)

/** About how many bytes the room log holds of one sender's events, in rooms of every kind. */
export async function bytesPublishedBy(db: AnyDatabase, sender: string | number): Promise<number> {
  const { rows } = await sql<{ bytes: number | null }>`
    select cast(sum(octet_length(data) + ${OVERHEAD}) as bigint) as bytes from firesteel_room_events where sender = ${String(sender)}
  `.execute(internal(db))
  return Number(rows[0]?.bytes ?? 0)
}
