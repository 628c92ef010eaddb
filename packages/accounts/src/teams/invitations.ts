import type { Database, Services } from '@firesteel/app'
import { defineMail, type Job } from '@firesteel/db'
import { errors } from 'firesteel'
import { hashSecret, newSecret } from 'firesteel/secrets'
import { mayMail } from '../mail/mails.ts'
import { storedAddress } from '../users/addresses.ts'
import { spellingsOf } from '../users/queries.ts'
import { registrationOf } from '../users/registration.ts'
import type { Member } from './access.ts'
import { countInvitation } from './invitation-limits.ts'
import { capital, teamOptionsOf, wordsOf } from './options.ts'
import { membersOf } from './queries.ts'
import type { Role } from './roles.ts'

const LIFETIME = 7 * 24 * 60 * 60_000
const MOST_PEOPLE = 1000
const shown = ['id', 'email', 'role', 'expiresAt'] as const

const described = (db: Database) =>
  db
    .selectFrom('teamInvitations')
    .innerJoin('teams', 'teams.id', 'teamInvitations.teamId')
    .innerJoin('users', 'users.id', 'inviterId')
    .select(['teamInvitations.id', 'teamInvitations.teamId', 'teamInvitations.email', 'teamInvitations.role'])
    .select(['teams.name as team', 'users.name as inviter'])
    .where('teamInvitations.expiresAt', '>', new Date())

export const invitationMail: Job<{ id: number }, Services> = defineMail({
  name: 'mail-team-invitation',
  async write({ id }: { id: number }, services: Services, run) {
    const { db, appUrl } = services
    const found = await described(db).where('teamInvitations.id', '=', id).executeTakeFirst()
    if (!found) return undefined
    if (!(await mayMail(services, found.email, 'invitation', run))) {
      // A stranger's invitations may have used up the address's share, so this one waits its turn.
      await invitationMail.enqueue(db, { id }, { delay: 10 * 60_000 })
      return undefined
    }
    const token = newSecret()
    await db
      .updateTable('teamInvitations')
      .set({ secretHash: hashSecret(token) })
      .where('id', '=', id)
      .execute()
    const { email: to, inviter, team, role } = found
    const url = `${appUrl}/invitation?token=${token}`
    return teamOptionsOf(services).invitation({ app: services.config.APP_NAME, to, url, inviter, team, role })
  },
})

export function listInvitations(db: Database, teamId: number) {
  return db
    .selectFrom('teamInvitations')
    .select(shown)
    .where('teamId', '=', teamId)
    .where('expiresAt', '>', new Date())
    .orderBy('id')
    .execute()
}

/** It replaces an earlier one to the same address. The team must be locked. */
export async function invite(
  trx: Database,
  services: Services,
  { id: inviterId, teamId }: Member,
  typed: string,
  role: Role,
) {
  const email = storedAddress(typed)
  const members = await membersOf(trx, teamId).execute()
  if (members.some((member) => storedAddress(member.email) === email)) {
    throw errors.conflict('They are a member already.', {
      metadata: { issues: [{ path: 'email', message: 'is a member already' }] },
    })
  }
  await trx
    .deleteFrom('teamInvitations')
    .where('teamId', '=', teamId)
    .where((eb) => eb('email', 'in', spellingsOf(typed)).or('expiresAt', '<=', new Date()))
    .execute()
  if (members.length + (await listInvitations(trx, teamId)).length >= MOST_PEOPLE) {
    throw errors.conflict(`${capital(wordsOf(services).a)} can have ${MOST_PEOPLE} members and invitations.`)
  }
  await countInvitation(trx, services, inviterId)
  const added = await trx
    .insertInto('teamInvitations')
    .values({ teamId, inviterId, email, role, expiresAt: new Date(Date.now() + LIFETIME) })
    .returning(shown)
    .executeTakeFirstOrThrow()
  await invitationMail.enqueue(trx, { id: added.id })
  return added
}

export function findInvitation(db: Database, token: string) {
  return described(db).where('teamInvitations.secretHash', '=', hashSecret(token)).executeTakeFirst()
}

export async function isInvited(db: Database, email: string, token: string | undefined): Promise<boolean> {
  const open = described(db).where('teamInvitations.email', 'in', spellingsOf(email))
  const chosen = token === undefined ? open : open.where('teamInvitations.secretHash', '=', hashSecret(token))
  return (await chosen.limit(1).executeTakeFirst()) !== undefined
}

export function deleteInvitation(db: Database, { teamId, id }: { teamId: number; id: number }) {
  return db
    .deleteFrom('teamInvitations')
    .where((eb) => eb.and({ teamId, id }))
    .returning('id')
    .executeTakeFirst()
}

/** Where an invitation lets someone register, one could otherwise make account after account by moving each away. */
export async function dropInvitations(trx: Database, email: string, services: Services): Promise<void> {
  if (registrationOf(services).invited)
    await trx.deleteFrom('teamInvitations').where('email', 'in', spellingsOf(email)).execute()
}
