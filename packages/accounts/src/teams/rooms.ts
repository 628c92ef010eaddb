import type { Database } from '@firesteel/app'
import { errors } from 'firesteel'
import type { Member } from './access.ts'
import { lockMember } from './guards.ts'

const MOST_ROOMS = 1000

/** Two teams may each have a room of one name. */
export const teamRoom = ({ teamId }: Member, name: string): string => `${teamId}/${name}`

/** Call this before a member may write in a room, so that its messages are deleted with the team. */
export async function recordRoom(db: Database, member: Member, kind: string, room: string): Promise<void> {
  const row = { teamId: member.teamId, kind, name: teamRoom(member, room) }
  if (
    await db
      .selectFrom('teamRooms')
      .select('id')
      .where((eb) => eb.and(row))
      .executeTakeFirst()
  )
    return
  await db.transaction().execute(async (trx) => {
    await lockMember(trx, member, 'editor')
    const known = await trx.selectFrom('teamRooms').select('id').where('teamId', '=', member.teamId).execute()
    if (known.length >= MOST_ROOMS) throw errors.conflict(`There can be no more than ${MOST_ROOMS} rooms.`)
    await trx
      .insertInto('teamRooms')
      .values(row)
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  })
}
