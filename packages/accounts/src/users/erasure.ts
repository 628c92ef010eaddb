import { setTimeout as sleep } from 'node:timers/promises'
import type { Database, Erasure, Services } from '@firesteel/app'
import { compact, defineJob, deleteInSteps } from '@firesteel/db'
import type { Logger } from 'firesteel'
import { optionsOf, waysInOf } from '../contributions.ts'
import { endCredentials } from '../credentials/sign-in.ts'
import { userTag } from '../credentials/tags.ts'
import { runHook } from '../hooks.ts'
import { deleteLinks } from '../mail/links.ts'
import { forgetStored } from '../storage/stored-bytes.ts'
import { updateUser } from './queries.ts'
import type { User } from './schema.ts'

/** Works in small commits, so that a large account holds up nobody. */
async function erase(services: Services, userId: number, signal?: AbortSignal): Promise<void> {
  const { db } = services
  for (const { erasers = [] } of services.features.toReversed())
    for (const eraser of erasers) await eraser(db, userId, services)
  await forgetStored(db, { userId })
  await deleteInSteps(db, 'users', userId, { signal })
  await compact(db)
}

/** Finishes an erasure that was cut short, and catches what was still on its way in when the account closed. */
export const eraseAccount = defineJob({
  name: 'erase-account',
  attempts: 30,
  run: ({ userId }: { userId: number }, services: Services, { signal }) => erase(services, userId, signal),
})

/** Once this commits, nobody can act as the user, and the data will go whatever happens to this process. */
export async function closeAccount(transaction: Database, services: Services, user: User): Promise<void> {
  const [{ rooms }, userId] = [services, user.id]
  await runHook(optionsOf(services).onDelete?.(transaction, user, services))
  for (const each of services.features) await each['~onClose']?.(transaction, userId, services)
  await updateUser(transaction, userId, { passwordHash: '', closedAt: new Date() })
  await deleteLinks(transaction, userId)
  for (const way of waysInOf(services)) await way.forget(transaction, userId)
  await endCredentials(transaction, rooms, (eb) => eb('userId', '=', userId))
  await rooms.disconnect(userTag(userId), { transaction })
  await eraseAccount.enqueue(transaction, { userId }, { delay: 5000 })
}

/** Waits long enough for most accounts to be gone. For a large one, the work goes on. */
export async function startErasing(services: Services, userId: number, log: Logger): Promise<void> {
  const erasing = erase(services, userId).catch((err) =>
    log.warn({ err, userId }, 'An erasure stopped. Its job will go on with it.'),
  )
  await Promise.race([erasing, sleep(1000, undefined, { ref: false })])
}

/** What the features say that deleting this account would remove and leave. */
export async function describeErasure(
  { db, features }: Services,
  userId: number,
): Promise<Required<Erasure>> {
  const all: Required<Erasure> = { goes: [], stays: [] }
  for (const { erasure = {} } of features) {
    const { goes = [], stays = [] } = typeof erasure === 'function' ? await erasure(db, userId) : erasure
    all.goes.push(...goes)
    all.stays.push(...stays)
  }
  return all
}
