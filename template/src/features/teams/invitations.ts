import { defineMail, type Job } from '@firesteel/db'
import { errors } from 'firesteel'
import { hashSecret, newSecret } from 'firesteel/secrets'
import type { Database } from '../../db/schema.ts'
import { letter } from '../../letter.ts'
import type { Services } from '../../services.ts'
import { storedAddress } from '../accounts/addresses.ts'
import { mayMail } from '../accounts/mails.ts'
import { spellingsOf } from '../accounts/queries.ts'
import type { Member } from './access.ts'
import { membersOf } from './queries.ts'
import type { Role } from './roles.ts'

const LIFETIME = 7 * 24 * 60 * 60_000
const MOST_PEOPLE = 1000
const shown = ['id', 'email', 'role', 'expiresAt'] as const

export const invitationMail: Job<{ id: number }, Services> = defineMail({
  name: 'mail-team-invitation',
  async write({ id }: { id: number }, services: Services, run) {
    const { db, appUrl } = services
    const found = await db
      .selectFrom('teamInvitations')
      .innerJoin('teams', 'teams.id', 'teamId')
      .innerJoin('users', 'users.id', 'inviterId')
      .select(['teamInvitations.email', 'role', 'teams.name as team', 'users.name as inviter'])
      .where('teamInvitations.id', '=', id)
      .executeTakeFirst()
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
    return letter({
      to: found.email,
      subject: 'You are invited to a team',
      paragraphs: [
        `${found.inviter} invites you to “${found.team}” as ${found.role === 'viewer' ? 'a' : 'an'} ${found.role}.`,
        'Sign in, or make an account, with this address. The link works once, for a week.',
      ],
      button: { label: 'See the invitation', url: `${appUrl}/invitation?token=${token}` },
    })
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
export async function invite(trx: Database, { id: inviterId, teamId }: Member, typed: string, role: Role) {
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
    throw errors.conflict(`A team can have ${MOST_PEOPLE} members and invitations.`)
  }
  const added = await trx
    .insertInto('teamInvitations')
    .values({ teamId, inviterId, email, role, expiresAt: new Date(Date.now() + LIFETIME) })
    .returning(shown)
    .executeTakeFirstOrThrow()
  await invitationMail.enqueue(trx, { id: added.id })
  return added
}

export function findInvitation(db: Database, token: string) {
  return db
    .selectFrom('teamInvitations')
    .select(['id', 'teamId', 'email', 'role'])
    .where('secretHash', '=', hashSecret(token))
    .where('expiresAt', '>', new Date())
    .executeTakeFirst()
}

export function deleteInvitation(db: Database, { teamId, id }: { teamId: number; id: number }) {
  return db
    .deleteFrom('teamInvitations')
    .where((eb) => eb.and({ teamId, id }))
    .returning('id')
    .executeTakeFirst()
}
