import { addTeam, listTeams, type Member, setRole } from '@firesteel/accounts/teams'
import type { Seed } from '@firesteel/db'
import type { Database, Tables } from '../../db/schema.ts'
import { demoUser } from '../accounts/seed.ts'

/** The account that owns the sample data, in a team of its own, which is made if need be. */
export async function demoMember(db: Database): Promise<Member> {
  const { id } = await demoUser(db)
  const owned = (await listTeams(db, id)).find(({ role }) => role === 'owner')
  const team = owned ?? (await addTeam(db, 'Demo team'))
  await setRole(db, { teamId: team.id, userId: id }, 'owner')
  return { id, teamId: team.id }
}

export const seedTeams: Seed<Tables> = { name: 'a team', run: demoMember }
