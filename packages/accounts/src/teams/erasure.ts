import type { Database, Eraser, Erasure, Services } from '@firesteel/app'
import { runHook } from '../hooks.ts'
import { lockUser } from '../users/queries.ts'
import { eraseTeam } from './jobs.ts'
import { memberTag, reassign } from './membership.ts'
import { type TeamWords, teamOptionsOf } from './options.ts'
import { listTeams, lockTeam, membersOf, readTeam, roleOf } from './queries.ts'

/** Once this commits, the team has no members, and its data will go whatever happens to this process. It must be locked. */
export async function closeTeam(trx: Database, services: Services, teamId: number): Promise<void> {
  const team = await readTeam(trx, services, teamId)
  if (team) await runHook(teamOptionsOf(services).onDelete?.(trx, team, services))
  await trx.deleteFrom('teamInvitations').where('teamId', '=', teamId).execute()
  const members = await trx
    .deleteFrom('teamMembers')
    .where('teamId', '=', teamId)
    .returning('userId')
    .execute()
  for (const { userId: id } of members)
    await services.rooms.disconnect(memberTag({ id, teamId }), { transaction: trx })
  await eraseTeam.enqueue(trx, { teamId })
}

const heirAmong = <Member extends { role: string }>(left: Member[]) =>
  left.find(({ role }) => role === 'editor') ?? left[0]

/**
 * A team that loses its last owner passes to its earliest editor, or else viewer. With neither, it is deleted.
 * The user must be locked.
 */
export async function leaveTeams(trx: Database, userId: number, services: Services): Promise<void> {
  const { rooms } = services
  // In the order of their ids, so that two who leave together cannot wait for each other.
  for (const { id: teamId } of await listTeams(trx, userId)) {
    await lockTeam(trx, teamId)
    if (!(await roleOf(trx, { teamId, userId }).executeTakeFirst())) continue
    await reassign(trx, rooms, { teamId, userId })
    const left = await membersOf(trx, teamId).execute()
    if (left.some(({ role }) => role === 'owner')) continue
    const heir = heirAmong(left)
    if (heir) await reassign(trx, rooms, { teamId, userId: heir.id }, 'owner')
    else await closeTeam(trx, services, teamId)
  }
}

/** For an account that was closed before it left its teams, as earlier versions did it. */
export const leaveTeamsLate: Eraser = (db, userId, services) =>
  db.transaction().execute(async (trx) => {
    await lockUser(trx, userId)
    await leaveTeams(trx, userId, services)
  })

export async function describeLeaving(db: Database, { one }: TeamWords, userId: number): Promise<Erasure> {
  const [goes, stays]: [string[], string[]] = [[], []]
  for (const { id, name } of await listTeams(db, userId)) {
    const left = (await membersOf(db, id).execute()).filter((member) => member.id !== userId)
    const heir = left.some(({ role }) => role === 'owner') ? undefined : heirAmong(left)
    if (left.length === 0) goes.push(`The ${one} “${name}” and all that is in it, since it has no one else`)
    else
      stays.push(
        `All that you added to the ${one} “${name}”, such as comments and files${heir ? `. ${heir.name} becomes its owner` : ''}`,
      )
  }
  return { goes, stays }
}
