import { roomLeft } from '@firesteel/accounts'
import { lockMember, type Member } from '@firesteel/accounts/teams'
import type { Database, Services } from '@firesteel/app'
import { requiredBy } from '@firesteel/db'
import { errors } from 'firesteel'
import { keeperAddress } from './keepers.ts'
import { bytesUsed, moveFile } from './queries.ts'
import { fileQuotaOf } from './quota.ts'

export type {} from './migration.ts'

/** The files that a team's rows may have. */
export const teamFiles = (db: Database, { teamId }: Member) =>
  db
    .selectFrom('files')
    .where('userId', 'in', db.selectFrom('users').select('id').where('email', '=', keeperAddress(teamId)))

/** Made at first need. Uploads to one team take turns by its lock, so each counts those before it. */
export function keeperOf(trx: Database, { teamId }: Member): Promise<{ id: number }> {
  return trx
    .insertInto('users')
    .values({ email: keeperAddress(teamId), name: '', passwordHash: '', closedAt: new Date() })
    .onConflict((conflict) => conflict.column('email').doUpdateSet({ name: '' }))
    .returning('id')
    .executeTakeFirstOrThrow()
}

/**
 * Gives the team those of these files that are the member's own uploads. It has one account's quota, and must fit in its owners':
 * check that with the function that this gives, once the files that they replace have gone.
 */
export async function handOver(
  trx: Database,
  services: Services,
  member: Member,
  ids: Record<string, number | null | undefined>,
): Promise<() => Promise<void>> {
  let keeper: { id: number } | undefined
  for (const [path, id] of Object.entries(ids)) {
    if (!id) continue
    await lockMember(trx, member, 'editor')
    const own = await trx
      .selectFrom('files')
      .select('id')
      .where('id', '=', id)
      .where('userId', '=', member.id)
      .executeTakeFirst()
    if (!own) continue
    if ((await requiredBy(trx, 'files', id, { optional: true })).length > 0) {
      throw errors.validation([{ path, message: 'is attached to something else. Upload it again' }])
    }
    keeper = await keeperOf(trx, member)
    await moveFile(trx, id, member.id, keeper.id)
  }
  return async () => {
    if (!keeper) return
    const fits = (await bytesUsed(trx, keeper.id)) <= fileQuotaOf(services)
    if (fits && (await roomLeft(trx, services, { teamId: member.teamId })) >= 0) return
    throw errors.payloadTooLarge('There is no room for that file. Delete attachments to make room.', {
      code: 'QUOTA_EXCEEDED',
    })
  }
}
