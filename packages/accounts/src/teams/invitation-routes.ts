import { Db, limit, type Services } from '@firesteel/app'
import { transaction } from '@firesteel/db'
import { errors, json, params, reply, router } from 'firesteel'
import { z } from 'zod'
import { caller, lockCaller } from '../credentials/guards.ts'
import { badLink } from '../mail/links.ts'
import { canMail, noMail } from '../mail/mails.ts'
import { byAccount, mailLimits } from '../routes/limits.ts'
import { storedAddress } from '../users/addresses.ts'
import { Link } from '../users/schema.ts'
import { teamMember } from './guards.ts'
import { deleteInvitation, findInvitation, invite, listInvitations } from './invitations.ts'
import { changeTeam, join } from './membership.ts'
import { findTeam, lockTeam, roleOf } from './queries.ts'
import { Invitation, InvitationFacts, NewInvitation, teamSchemasOf } from './schema.ts'

const owner = teamMember('owner')

export const invitations = (services: Services) =>
  router()
    .get(
      '/',
      { member: owner, db: Db },
      async ({ member, db }) => ({ items: await listInvitations(db, member.teamId) }),
      { summary: 'List open invitations', responses: { 200: z.object({ items: z.array(Invitation) }) } },
    )
    .post(
      '/',
      { caller, member: owner, wanted: json(NewInvitation) },
      async ({ wanted: { email, role }, ...who }) => {
        if (!canMail(services)) return noMail()
        return reply.created(
          await changeTeam(services, who, 'owner', (trx) => invite(trx, services, who.member, email, role)),
        )
      },
      {
        summary: 'Invite someone by mail',
        use: limit(services, {
          name: 'invite',
          limit: 200,
          window: 60 * 60_000,
          key: byAccount,
        }),
        responses: { 201: Invitation },
      },
    )
    .delete(
      '/:id',
      { caller, member: owner, params: params(z.object({ id: z.int() })) },
      ({ params: { id }, ...who }) =>
        changeTeam(services, who, 'owner', async (trx) =>
          (await deleteInvitation(trx, { teamId: who.member.teamId, id }))
            ? reply.noContent()
            : errors.notFound('No such invitation'),
        ),
      { summary: 'Withdraw an invitation', responses: { 204: z.void() } },
    )

export const accepting = (services: Services) =>
  router()
    .post(
      '/check',
      { link: json(Link), db: Db },
      async ({ link, db }) => (await findInvitation(db, link.token)) ?? badLink(),
      {
        summary: 'What an invitation is to, if its link still works',
        use: mailLimits(services).link,
        responses: { 200: InvitationFacts },
      },
    )
    .post(
      '/accept',
      { caller, link: json(Link), trx: transaction(Db) },
      async ({ caller, link, trx }) => {
        const user = await lockCaller(trx, caller)
        const invitation = await findInvitation(trx, link.token)
        if (!invitation) return badLink()
        if (storedAddress(invitation.email) !== storedAddress(user.email)) {
          return errors.forbidden('This invitation is for another address. Sign in with that one.', {
            code: 'WRONG_ADDRESS',
          })
        }
        const { teamId } = invitation
        await lockTeam(trx, teamId)
        // Whoever had the lock may have withdrawn it.
        if (!(await deleteInvitation(trx, invitation))) return badLink()
        const held = await roleOf(trx, { teamId, userId: user.id }).executeTakeFirst()
        if (!held) await join(trx, services, { teamId, userId: user.id }, invitation.role)
        return findTeam(trx, services, { teamId, role: held?.role ?? invitation.role })
      },
      { summary: 'Join a team, by its mailed link', responses: { 200: teamSchemasOf(services).Team } },
    )
