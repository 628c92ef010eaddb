import { errors, extractor } from 'firesteel'
import { AppServices } from '../../services.ts'
import { currentUser } from '../accounts/guards.ts'
import { bytesUsed } from './queries.ts'

/** Room in a request for what is not file: boundaries, names and the description. */
export const FORM_ALLOWANCE = 64 * 1024

export function overQuota(used: number, quota: number) {
  const free = Math.max(quota - used, 0).toLocaleString('en')
  return errors.payloadTooLarge(`Your account has room for ${free} more bytes. Delete files to make room.`, {
    code: 'QUOTA_EXCEEDED',
    metadata: { used, quota },
  })
}

/** Spares both sides an upload that cannot fit. The exact check comes when its rows are added. */
export const mayFit = extractor(
  { user: currentUser, services: AppServices },
  async ({ user, services: { db, config } }, request) => {
    const used = await bytesUsed(db, user.id)
    const most = Math.max(config.FILE_QUOTA - used, 0) + FORM_ALLOWANCE
    if ((request.body.declaredSize ?? 0) > most) return overQuota(used, config.FILE_QUOTA)
    // This stops a body of no declared length.
    request.limits = { ...request.limits, upload: Math.min(request.limits.upload, most) }
    return true
  },
  { name: 'mayFit', errors: [413] },
)
