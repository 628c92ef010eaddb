import { currentUser, lockUser, roomLeft } from '@firesteel/accounts'
import type { Database, Tables } from '@firesteel/app'
import { AppServices, type Services } from '@firesteel/app'
import { errors, extension, extractor, HttpError, type HttpRequest, type UploadProgress } from 'firesteel'
import type { Insertable } from 'kysely'
import { bytesUsed } from './queries.ts'

/** Room in a request for what is not file: boundaries, names and the description. */
export const FORM_ALLOWANCE = 64 * 1024

const MOST_UPLOADS = 1000
const HOLD_TIME = 30_000

export function overQuota(used: number, quota: number) {
  const free = Math.max(quota - used, 0).toLocaleString('en')
  return errors.payloadTooLarge(`Your account has room for ${free} more bytes. Delete files to make room.`, {
    code: 'QUOTA_EXCEEDED',
    metadata: { used, quota },
  })
}

/** The account's files, and its uploads under way: all of them, or only those that can resume. */
export async function bytesTaken(
  db: Database,
  userId: number,
  which: 'all' | 'resumable' = 'all',
): Promise<number> {
  const open = await openUploads(db, userId)
  const counted = open.filter(({ handle }) => which === 'all' || handle !== null)
  return (await bytesUsed(db, userId)) + lengthOf(counted)
}

/** The bytes that the account may have in files: `FILE_QUOTA`, or less if `STORAGE_QUOTA` leaves less. */
export async function quotaOf(db: Database, services: Services, userId: number): Promise<number> {
  const room = await roomLeft(db, services, { userId })
  const own = fileQuotaOf(services)
  return room >= own ? own : Math.max(0, Math.min(own, room + (await bytesTaken(db, userId, 'resumable'))))
}

export const fileQuotaOf = ({ config }: Services): number => config.FILE_QUOTA ?? 10 * 1024 ** 3

/** For a page to show. */
export async function usageOf(services: Services, userId: number): Promise<{ used: number; quota: number }> {
  const { db } = services
  return { used: await bytesTaken(db, userId, 'resumable'), quota: await quotaOf(db, services, userId) }
}

const lengthOf = (uploads: { length: number }[]): number =>
  uploads.reduce((sum, { length }) => sum + length, 0)

/** The account's uploads that have neither finished nor expired. */
export const uploadsUnderWay = (db: Database, userId: number) =>
  db
    .selectFrom('fileUploads')
    .where('userId', '=', userId)
    .where('result', 'is', null)
    .where('expiresAt', '>', new Date())

const openUploads = (db: Database, userId: number) =>
  uploadsUnderWay(db, userId).select(['handle', 'length']).execute()

/** Counts an upload against the quota from now on, in place of the row `replaced`. It throws if there is no room. */
export function reserve(services: Services, upload: Insertable<Tables['fileUploads']>, replaced = 0) {
  return services.db.transaction().execute(async (trx) => {
    await lockUser(trx, upload.userId)
    await trx.deleteFrom('fileUploads').where('id', '=', replaced).execute()
    const open = await openUploads(trx, upload.userId)
    if (open.length >= MOST_UPLOADS) {
      throw errors.tooManyRequests(
        `An account can have ${MOST_UPLOADS} uploads under way. Finish or cancel some.`,
      )
    }
    const used = (await bytesUsed(trx, upload.userId)) + lengthOf(open)
    const quota = await quotaOf(trx, services, upload.userId)
    if (used + upload.length > quota) throw overQuota(used, quota)
    return trx.insertInto('fileUploads').values(upload).returningAll().executeTakeFirstOrThrow()
  })
}

const Loaded = extension<number>('bytes loaded')

export const noteProgress = ({ loaded }: UploadProgress, request: HttpRequest): void =>
  request.set(Loaded, loaded)

/**
 * Holds room for a multipart upload: its declared length, or else what has come so far. It gives the function that
 * frees that room. The hold is renewed as the upload goes on, so that it soon lapses after a crash.
 */
export const mayFit = extractor(
  { user: currentUser, services: AppServices },
  async ({ user, services }, request) => {
    const { db } = services
    const quota = await quotaOf(db, services, user.id)
    const { declaredSize } = request.body
    const used = await bytesTaken(db, user.id)
    const most = Math.max(quota - used, 0) + FORM_ALLOWANCE
    if ((declaredSize ?? 0) > most) return overQuota(used, quota)
    // This stops a body of no declared length.
    request.limits = { ...request.limits, upload: Math.min(request.limits.upload, most) }

    // A compressed body may grow to any size.
    const known = request.headers.has('content-encoding') ? request.limits.upload : declaredSize
    let held: { id: number; length: number } | undefined
    async function hold() {
      const length = (known ?? request.get(Loaded) ?? 0) - FORM_ALLOWANCE
      const expiresAt = new Date(Date.now() + HOLD_TIME)
      if (held?.length === length)
        await db.updateTable('fileUploads').set({ expiresAt }).where('id', '=', held.id).execute()
      else if (length > 0) held = await reserve(services, { userId: user.id, length, expiresAt }, held?.id)
    }
    let holding = hold()
    await holding
    const stopIfOver = (error: unknown) => {
      if (error instanceof HttpError && error.status === 413) request.abort(error)
    }
    const renewal = setInterval(
      () => {
        holding = holding.then(hold).catch(stopIfOver)
      },
      known === undefined ? 1000 : HOLD_TIME / 3,
    )
    async function release() {
      clearInterval(renewal)
      await holding
      if (held) await db.deleteFrom('fileUploads').where('id', '=', held.id).execute()
      held = undefined
    }
    request.defer(release)
    return release
  },
  { name: 'mayFit', errors: [413] },
)
