import type { Database, Eraser, Erasure, Services } from '@firesteel/app'
import { eraseTeam } from './jobs.ts'
import { memberTag, reassign } from './membership.ts'
import { type TeamWords, teamOptionsOf } from './options.ts'
import { listTeams, lockTeam, membersOf, readTeam, roleOf } from './queries.ts'

/** Once this commits, the team has no members, and its data will go whatever happens to this process. It must be locked. */
export async function closeTeam(trx: Database, services: Services, teamId: number): Promise<void> {
  const team = await readTeam(trx, services, teamId)
  if (team) await teamOptionsOf(services).onDelete?.(trx, team, services)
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

/** A team that loses its last owner passes to its earliest editor, or else viewer. With neither, it is deleted. */
export const leaveTeams: Eraser = async (db, userId, services) => {
  const { rooms } = services
  for (const { teamId } of await db
    .selectFrom('teamMembers')
    .select('teamId')
    .where('userId', '=', userId)
    .execute()) {
    await db.transaction().execute(async (trx) => {
      await lockTeam(trx, teamId)
      // The request's own erasure and its job may run at once, and a hook must run only once.
      if (!(await roleOf(trx, { teamId, userId }).executeTakeFirst())) return
      await reassign(trx, rooms, { teamId, userId })
      const left = await membersOf(trx, teamId).execute()
      if (left.some(({ role }) => role === 'owner')) return
      const heir = heirAmong(left)
      if (heir) await reassign(trx, rooms, { teamId, userId: heir.id }, 'owner')
      else await closeTeam(trx, services, teamId)
    })
  }
}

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
