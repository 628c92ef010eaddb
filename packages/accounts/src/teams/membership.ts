import type { Database, Services } from '@firesteel/app'
import { errors, type RoomHub } from 'firesteel'
import { type Caller, isStillValid } from '../credentials/credentials.ts'
import { notSignedIn } from '../credentials/guards.ts'
import { bytesOf, roomLeft } from '../storage/room.ts'
import { keepUser } from '../users/queries.ts'
import type { Member } from './access.ts'
import { lockMember } from './guards.ts'
import { capital, wordsOf } from './options.ts'
import { listTeams, lockTeam, type Membership, membersOf, setRole } from './queries.ts'
import type { Role } from './roles.ts'

const MOST_TEAMS = 100

/** Give this to a socket or an event stream, and it closes when the member goes or their role changes. */
export const memberTag = ({ id, teamId }: Member): string => `member:${teamId}:${id}`

/** Changes a team, one change at a time. A throw undoes it. */
export function changeTeam<Result>(
  { db }: Services,
  { caller, member }: { caller: Caller; member: Member },
  least: Role,
  change: (trx: Database) => Promise<Result>,
): Promise<Result> {
  return db.transaction().execute(async (trx) => {
    await keepUser(trx, caller.user.id)
    if (!(await isStillValid(trx, caller.credentialId))) throw notSignedIn()
    await lockTeam(trx, member.teamId)
    await lockMember(trx, member, least)
    return change(trx)
  })
}

/** A team counts against each of its owners, so an account could otherwise be handed full teams without end. */
export async function requireRoom(
  trx: Database,
  services: Services,
  { teamId, userId }: Membership,
): Promise<void> {
  const bytes = await bytesOf(trx, services, { teamIds: [teamId] })
  if (bytes === 0 || bytes <= (await roomLeft(trx, services, { userId }))) return
  const message = `An owner's account must have room for all that the ${wordsOf(services).one} stores, and this one has not.`
  throw errors.payloadTooLarge(message, { code: 'QUOTA_EXCEEDED' })
}

/** The user must be locked. */
export async function join(
  trx: Database,
  services: Services,
  membership: Membership,
  role: Role,
): Promise<void> {
  if ((await listTeams(trx, membership.userId)).length >= MOST_TEAMS) {
    throw errors.conflict(`An account can be in ${MOST_TEAMS} ${wordsOf(services).many}. Leave one first.`)
  }
  if (role === 'owner') await requireRoom(trx, services, membership)
  await setRole(trx, membership, role)
}

/** Gives a member a role, or with none removes them. The team must be locked. */
export async function reassign(
  trx: Database,
  rooms: RoomHub,
  membership: Membership,
  role?: Role,
): Promise<void> {
  const { teamId, userId } = membership
  if (role) await setRole(trx, membership, role)
  else
    await trx
      .deleteFrom('teamMembers')
      .where((eb) => eb.and({ teamId, userId }))
      .execute()
  // An owner on the way out could otherwise leave an invitation for themselves behind.
  if (role !== 'owner')
    await trx
      .deleteFrom('teamInvitations')
      .where((eb) => eb.and({ teamId, inviterId: userId }))
      .execute()
  await rooms.disconnect(memberTag({ id: userId, teamId }), { transaction: trx })
}

export async function requireOwner(trx: Database, services: Services, teamId: number): Promise<void> {
  if (await membersOf(trx, teamId).where('teamMembers.role', '=', 'owner').limit(1).executeTakeFirst()) return
  const { a, one } = wordsOf(services)
  throw errors.conflict(`${capital(a)} needs an owner. Make someone else one first, or delete the ${one}.`, {
    code: 'LAST_OWNER',
  })
}
