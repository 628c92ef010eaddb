import { setTimeout as sleep } from 'node:timers/promises'
import type { Database, Services } from '@firesteel/app'
import { untracked } from '@firesteel/db'
import type { HttpRequest } from 'firesteel'
import { optionsOf } from '../contributions.ts'
import type { IdleTimes } from '../options.ts'
import { keepUser } from '../users/queries.ts'

const HOUR = 60 * 60_000
const USUAL: IdleTimes = { ordinary: 4 * HOUR, remembered: 7 * 24 * HOUR }
/** Milliseconds that a call waits for its use to be stored. A read must not queue behind other people's writes. */
const LONGEST_WAIT = 25

export function idleTimesOf(services: Services): IdleTimes | undefined {
  const { idleTimeout = true } = optionsOf(services)
  return idleTimeout === true ? USUAL : idleTimeout || undefined
}

interface Times {
  kind: string
  createdAt: Date
  expiresAt: Date | null
  usedAt: Date | null
}

/** A sign-in that is older than the record of uses has none, and counts from its next. */
export function isIdle(services: Services, { kind, createdAt, expiresAt, usedAt }: Times): boolean {
  const times = idleTimesOf(services)
  if (!times || kind !== 'sign-in' || !usedAt) return false
  const isRemembered = !expiresAt || expiresAt.getTime() - createdAt.getTime() > 48 * HOUR
  return Date.now() - usedAt.getTime() >= (isRemembered ? times.remembered : times.ordinary)
}

/** The sign-ins that have been idle for too long. */
export async function idleSignIns(services: Services): Promise<{ id: number; userId: number }[]> {
  const times = idleTimesOf(services)
  if (!times) return []
  const rows = await services.db
    .selectFrom('accounts_uses')
    .innerJoin('credentials', 'id', 'credentialId')
    .select(['id', 'credentials.userId', 'kind', 'createdAt', 'expiresAt', 'usedAt'])
    .where('kind', '=', 'sign-in')
    .where((eb) => {
      const idleFor = (time: number) => eb('usedAt', '<=', new Date(Date.now() - time))
      // One that is not remembered lasts a day at most.
      return idleFor(times.remembered).or(
        idleFor(times.ordinary).and('createdAt', '>', new Date(Date.now() - 24 * HOUR)),
      )
    })
    .execute()
  return rows.filter((row) => isIdle(services, row))
}

export async function recordUse(db: Database, credentialId: number, userId: number): Promise<void> {
  const usedAt = new Date()
  await db
    .insertInto('accounts_uses')
    .values({ credentialId, userId, usedAt })
    .onConflict((conflict) => conflict.column('credentialId').doUpdateSet({ usedAt }))
    .execute()
}

/** It fails if the credential has ended meanwhile. */
export function storeUse(db: Database, credentialId: number, userId: number): Promise<void> {
  return db.transaction().execute(async (trx) => {
    // The user is locked before the credential, as everywhere.
    await keepUser(trx, userId)
    await recordUse(trx, credentialId, userId)
  })
}

const underWay = new WeakMap<Database, Set<number>>()

/** Stores that a credential is in use, once a minute at most, or more often under a very short idle timeout. */
export async function noteUse(
  services: Services,
  request: HttpRequest,
  use: { credentialId: number; usedAt: Date | null; user: { id: number } },
): Promise<void> {
  const { credentialId: id, usedAt: last, user } = use
  const every = Math.min(60_000, (idleTimesOf(services)?.ordinary ?? HOUR) / 10)
  if (request.isRerun || (last && Date.now() - last.getTime() < every)) return
  const { db } = services
  const ids = underWay.get(db) ?? new Set()
  if (ids.has(id)) return
  underWay.set(db, ids.add(id))
  const storing = untracked(() => storeUse(db, id, user.id))
    .catch((err) => request.log.debug({ err }, 'The use of a credential was not stored'))
    .finally(() => ids.delete(id))
  await Promise.race([storing, sleep(LONGEST_WAIT, undefined, { ref: false })])
}
