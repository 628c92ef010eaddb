import type { Database, Services } from '@firesteel/app'
import { dependOn, untracked } from '@firesteel/db'
import { errors } from 'firesteel'
import { type Team, type TeamFields, type TeamWords, wordsOf } from './options.ts'
import type { Role } from './roles.ts'
import { teamSchemasOf } from './schema.ts'

export interface Membership {
  teamId: number
  userId: number
}

/** An account's teams, without the app's own fields. */
export async function listTeams(db: Database, userId: number) {
  const query = db
    .selectFrom('teamMembers')
    .innerJoin('teams', 'teams.id', 'teamId')
    .select(['teams.id', 'teams.name', 'teamMembers.role'])
    .where('teamMembers.userId', '=', userId)
    .orderBy('teams.id')
  // Every team's page watches this, and would otherwise run again whenever anyone made a team.
  const teams = await untracked(() => query.execute())
  dependOn(db, 'teamMembers', userId)
  for (const { id } of teams) dependOn(db, 'teams', id)
  return teams
}

export async function teamsOwnedBy(db: Database, userId: number): Promise<number[]> {
  const owned = db
    .selectFrom('teamMembers')
    .select('teamId')
    .where('userId', '=', userId)
    .where('role', '=', 'owner')
  return (await owned.execute()).map(({ teamId }) => teamId)
}

export async function readTeam(
  db: Database,
  services: Services,
  teamId: number,
): Promise<Omit<Team, 'role'> | undefined> {
  const team = await db.selectFrom('teams').select(['id', 'name']).where('id', '=', teamId).executeTakeFirst()
  return team && ({ ...team, ...(await teamSchemasOf(services).fields.of(db, teamId)) } as Omit<Team, 'role'>)
}

export async function findTeam(
  db: Database,
  services: Services,
  { teamId, role }: { teamId: number; role: Role },
): Promise<Team> {
  const team = await readTeam(db, services, teamId)
  if (!team) throw noSuchTeam(wordsOf(services))
  return { ...team, role }
}

/** For seeds and scripts: the team has no owner yet, and no hook runs. */
export function addTeam(db: Database, name: string, fields: Partial<TeamFields> = {}) {
  return db
    .insertInto('teams')
    .values({ ...fields, name })
    .returning(['id', 'name'])
    .executeTakeFirstOrThrow()
}

/** To a stranger, a team looks like one that does not exist. */
export const noSuchTeam = ({ one }: TeamWords) =>
  errors.notFound(`No such ${one}, or you are not in it.`, { code: 'NO_SUCH_TEAM' })

/** Changes to a team's members take turns by this. Lock any user first. */
export async function lockTeam(trx: Database, teamId: number): Promise<void> {
  await trx.selectFrom('teams').select('id').where('id', '=', teamId).forNoKeyUpdate().execute()
}

export const roleOf = (db: Database, { teamId, userId }: Membership) =>
  db.selectFrom('teamMembers').select('role').where('userId', '=', userId).where('teamId', '=', teamId)

/** In the order that they joined. An account that is being erased is left out. */
export const membersOf = (db: Database, teamId: number) =>
  db
    .selectFrom('teamMembers')
    .innerJoin('users', 'users.id', 'userId')
    .select(['users.id', 'users.name', 'users.email', 'teamMembers.role'])
    .where('teamMembers.teamId', '=', teamId)
    .where('users.closedAt', 'is', null)
    .orderBy('teamMembers.id')

export async function setRole(db: Database, membership: Membership, role: Role): Promise<void> {
  await db
    .insertInto('teamMembers')
    .values({ ...membership, role })
    .onConflict((conflict) => conflict.columns(['teamId', 'userId']).doUpdateSet({ role }))
    .execute()
}
