import type { Database, Services } from '@firesteel/app'
import { errors } from 'firesteel'
import { notVerified } from '../credentials/guards.ts'
import { type InvitationLimits, teamOptionsOf } from './options.ts'

const DAY = 24 * 60 * 60_000
const USUAL: InvitationLimits = { byNewAccount: 50, byAllNewAccounts: 200, byAccount: 500, byAll: 5000 }

/**
 * An invitation carries a stranger's words to any address. Accounts cost nothing to make, so new ones share one
 * allowance, and cannot use up that of the others. It throws if this one may not be sent.
 */
export async function countInvitation(db: Database, services: Services, inviterId: number): Promise<void> {
  const { limitInvitations = true } = teamOptionsOf(services)
  if (!limitInvitations) return
  const inviter = await db
    .selectFrom('users')
    .select(['emailVerified', 'createdAt'])
    .where('id', '=', inviterId)
    .executeTakeFirstOrThrow()
  if (!inviter.emailVerified) throw notVerified()
  if (!services.config.RATE_LIMITS) return

  const most = { ...USUAL, ...(limitInvitations !== true && limitInvitations) }
  const take = async (key: string, limit: number, message: string) => {
    const { allowed, reset } = await services.rateLimits.take(`invitations:${limit}:${key}`, {
      limit,
      window: DAY,
    })
    if (allowed) return
    if (!key.startsWith('account'))
      services.log.warn(`Invitations by ${key} have reached their limit of ${limit} a day.`)
    throw errors.tooManyRequests(`${message} Try again tomorrow.`, {
      code: 'RATE_LIMITED',
      headers: { 'retry-after': Math.ceil(reset / 1000) },
    })
  }
  if (Date.now() - inviter.createdAt.getTime() < 7 * DAY) {
    await take(
      `account ${inviterId}`,
      most.byNewAccount,
      `An account can send ${most.byNewAccount} invitations a day in its first week.`,
    )
    await take('new accounts', most.byAllNewAccounts, 'New accounts can send no more invitations today.')
  } else
    await take(
      `account ${inviterId}`,
      most.byAccount,
      `An account can send ${most.byAccount} invitations a day.`,
    )
  await take('all', most.byAll, 'No more invitations can be sent today.')
}
