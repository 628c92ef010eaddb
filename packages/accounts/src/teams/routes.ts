import { Db, type Services } from '@firesteel/app'
import { transaction } from '@firesteel/db'
import { json, reply, router } from 'firesteel'
import { z } from 'zod'
import { caller, currentUser, lockCaller } from '../credentials/guards.ts'
import { runHook } from '../hooks.ts'
import { FieldList } from '../users/fields.ts'
import { closeTeam } from './erasure.ts'
import { teamMember } from './guards.ts'
import { invitations } from './invitation-routes.ts'
import { members } from './member-routes.ts'
import { changeTeam, join } from './membership.ts'
import { type Team, teamOptionsOf } from './options.ts'
import { addTeam, findTeam, listTeams } from './queries.ts'
import { teamSchemasOf } from './schema.ts'

const owner = teamMember('owner')

export function teamRoutes(services: Services) {
  const { Team, TeamList, NewTeam, TeamChange, fields } = teamSchemasOf(services)

  return router()
    .get('/policy', { user: currentUser }, () => ({ fields: fields.described }), {
      summary: "The app's own fields of a team",
      responses: { 200: z.object({ fields: FieldList }) },
    })
    .get(
      '/',
      { user: currentUser, db: Db },
      async ({ user, db }) => {
        const items = []
        for (const team of await listTeams(db, user.id))
          items.push({ ...team, ...(await fields.of(db, team.id)) } as Team)
        return { items }
      },
      {
        summary: "List the caller's teams",
        responses: { 200: TeamList },
      },
    )
    .post(
      '/',
      { caller, wanted: json(NewTeam), trx: transaction(Db) },
      async ({ caller, wanted: { name, ...own }, trx }) => {
        const user = await lockCaller(trx, caller)
        const { id: teamId } = await addTeam(trx, name, own)
        await join(trx, services, { teamId, userId: user.id }, 'owner')
        const read = () => findTeam(trx, services, { teamId, role: 'owner' })
        await runHook(teamOptionsOf(services).onCreate?.(trx, await read(), user, services))
        return reply.created(await read(), `/api/teams/${teamId}`)
      },
      { summary: 'Make a team, and own it', responses: { 201: Team } },
    )
    .get('/:teamId', { member: teamMember(), db: Db }, ({ member, db }) => findTeam(db, services, member), {
      summary: 'Read a team',
      responses: { 200: Team },
    })
    .patch(
      '/:teamId',
      { caller, member: owner, change: json(TeamChange) },
      ({ change, ...who }) =>
        changeTeam(services, who, 'owner', async (trx) => {
          if (Object.values(change).some((value) => value !== undefined))
            await trx.updateTable('teams').set(change).where('id', '=', who.member.teamId).execute()
          return findTeam(trx, services, who.member)
        }),
      { summary: "Change a team's name, or the app's own fields", responses: { 200: Team } },
    )
    .delete(
      '/:teamId',
      { caller, member: owner },
      async (who) => {
        await changeTeam(services, who, 'owner', (trx) => closeTeam(trx, services, who.member.teamId))
        return reply.noContent()
      },
      { summary: 'Delete a team and its data', responses: { 204: z.void() } },
    )
    .nest('/:teamId/members', members(services))
    .nest('/:teamId/invitations', invitations(services))
    .onStart(() => fields.check(services.db))
}
