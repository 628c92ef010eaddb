import type { Database } from '@firesteel/app'

/** An account within one team: whoever a team's access rule is asked about. */
export interface Member {
  /** The account's. */
  id: number
  teamId: number
}

/** The accounts that a team's rows may refer to, and show by name. Select only `id` and `name`. */
export const readableTeamMembers = (db: Database, { teamId }: Member) =>
  db
    .selectFrom('users')
    .where('users.id', 'in', db.selectFrom('teamMembers').select('userId').where('teamId', '=', teamId))
