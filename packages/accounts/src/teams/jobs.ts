import type { Services } from '@firesteel/app'
import { compact, databaseRoomLog, defineJob, deleteInSteps } from '@firesteel/db'
import { forgetStored } from '../storage/stored-bytes.ts'

/** Works in small commits, so that a large team holds up nobody. */
export const eraseTeam = defineJob({
  name: 'erase-team',
  attempts: 30,
  timeout: 60 * 60_000,
  async run({ teamId }: { teamId: number }, { db }: Services, { signal }) {
    const rooms = await db
      .selectFrom('teamRooms')
      .select(['kind', 'name'])
      .where('teamId', '=', teamId)
      .execute()
    for (const room of rooms) await databaseRoomLog(db).clear(room, db)
    // Each row lets go of its attachments as it goes, and a job then frees them.
    await deleteInSteps(db, 'teams', teamId, { signal })
    await forgetStored(db, { teamId })
    await compact(db)
  },
})
