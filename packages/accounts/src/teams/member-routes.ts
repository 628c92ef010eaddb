import type { Database } from '@firesteel/app'
import { Db, type Services } from '@firesteel/app'
import { errors, json, params, reply, router } from 'firesteel'
import { z } from 'zod'
import { caller } from '../credentials/guards.ts'
import { notify } from '../mail/mails.ts'
import { storageQuotaOf } from '../storage/room.ts'
import { teamMember } from './guards.ts'
import { changeTeam, reassign, requireOwner, requireRoom } from './membership.ts'
import { wordsOf } from './options.ts'
import { type Membership, membersOf, readTeam } from './queries.ts'
import { RoleChange, TeamMember } from './schema.ts'

const anyMember = teamMember()
const byUser = params(z.object({ userId: z.int() }))

async function findMember(db: Database, { teamId, userId }: Membership) {
  const found = await membersOf(db, teamId).where('teamMembers.userId', '=', userId).executeTakeFirst()
  if (!found) throw errors.notFound('No such member')
  return found
}

/** Being an owner costs storage, and nobody is asked first. */
async function promote(
  trx: Database,
  services: Services,
  teamId: number,
  member: { id: number; email: string },
): Promise<void> {
  await requireRoom(trx, services, { teamId, userId: member.id })
  const { a, one } = wordsOf(services)
  const text = `All that the ${one} “${(await readTeam(trx, services, teamId))?.name}” stores now counts as yours too. You can step down, or delete it.`
  if (Number.isFinite(storageQuotaOf(services)))
    await notify(trx, services, {
      to: member.email,
      kind: 'owner',
      subject: `You were made an owner of ${a}`,
      text,
    })
}

export const members = (services: Services) =>
  router()
    .get(
      '/',
      { member: anyMember, db: Db },
      async ({ member, db }) => ({ items: await membersOf(db, member.teamId).execute() }),
      { summary: 'List the members', responses: { 200: z.object({ items: z.array(TeamMember) }) } },
    )
    .get(
      '/:userId',
      { member: anyMember, db: Db, params: byUser },
      ({ member, db, params }) => findMember(db, { teamId: member.teamId, userId: params.userId }),
      { summary: 'Read a member', responses: { 200: TeamMember } },
    )
    .patch(
      '/:userId',
      { caller, member: teamMember('owner'), params: byUser, change: json(RoleChange) },
      ({ params: { userId }, change: { role }, ...who }) =>
        changeTeam(services, who, 'owner', async (trx) => {
          const { teamId } = who.member
          const found = await findMember(trx, { teamId, userId })
          if (role === 'owner' && found.role !== role) await promote(trx, services, teamId, found)
          if (found.role !== role) await reassign(trx, services.rooms, { teamId, userId }, role)
          await requireOwner(trx, services, teamId)
          return { ...found, role }
        }),
      { summary: "Change a member's role", responses: { 200: TeamMember } },
    )
    .delete(
      '/:userId',
      { caller, member: anyMember, params: byUser },
      ({ params: { userId }, ...who }) =>
        changeTeam(services, who, userId === who.member.id ? 'viewer' : 'owner', async (trx) => {
          const { teamId } = who.member
          await findMember(trx, { teamId, userId })
          await reassign(trx, services.rooms, { teamId, userId })
          await requireOwner(trx, services, teamId)
          return reply.noContent()
        }),
      { summary: 'Remove a member, or leave', responses: { 204: z.void() } },
    )
