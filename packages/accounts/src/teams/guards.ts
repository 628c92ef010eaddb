import type { Database } from '@firesteel/app'
import { AppServices } from '@firesteel/app'
import { errors, extractor, params } from 'firesteel'
import { z } from 'zod'
import { currentUser } from '../credentials/guards.ts'
import { keepUser } from '../users/queries.ts'
import type { Member } from './access.ts'
import { type TeamWords, wordsOf } from './options.ts'
import { noSuchTeam, roleOf } from './queries.ts'
import { isAtLeast, type Role } from './roles.ts'

const teamParams = params(z.object({ teamId: z.int() }))

const tooLow = ({ one }: TeamWords, least: Role) =>
  errors.forbidden(
    `Only ${least === 'owner' ? 'an owner' : 'an editor or an owner'} of the ${one} may do this.`,
  )

/** For a route under `/api/teams/:teamId`: the caller as a member of that team, with this role or a higher one. */
export const teamMember = (least: Role = 'viewer') =>
  extractor(
    { user: currentUser, services: AppServices, params: teamParams },
    async ({ user, services, params: { teamId } }) => {
      const found = await roleOf(services.db, { teamId, userId: user.id }).executeTakeFirst()
      if (!found) return noSuchTeam(wordsOf(services))
      return isAtLeast(found.role, least)
        ? { ...user, teamId, role: found.role }
        : tooLow(wordsOf(services), least)
    },
    { name: `teamMember(${least})`, errors: least === 'viewer' ? [404] : [403, 404] },
  )

/** A slow request can outlast its sender's role. This throws if it has, and otherwise keeps the role until the transaction ends. */
export async function lockMember(trx: Database, { id, teamId }: Member, least: Role): Promise<void> {
  // Locks are taken in one order everywhere: user, team, member.
  await keepUser(trx, id)
  const found = await roleOf(trx, { teamId, userId: id }).forShare().executeTakeFirst()
  if (!found) throw errors.notFound('You are no longer a member.', { code: 'NO_SUCH_TEAM' })
  if (!isAtLeast(found.role, least)) throw errors.forbidden('Your role no longer allows this.')
}
