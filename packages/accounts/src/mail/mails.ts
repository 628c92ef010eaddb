import type { Database, Services } from '@firesteel/app'
import { defineJob, defineMail, type JobRun } from '@firesteel/db'
import { errors } from 'firesteel'
import { hashSecret } from 'firesteel/secrets'
import { optionsOf, waysInOf } from '../contributions.ts'
import { storedAddress } from '../users/addresses.ts'
import { findAccount, lockAccount } from '../users/queries.ts'
import type { BasicUser } from '../users/schema.ts'
import { addLink, armLink, type NewLink, type Purpose } from './links.ts'

const PAGES: Record<Purpose, string> = {
  verify: '/verify-email',
  reset: '/reset-password',
  change: '/confirm-email',
}

export const canMail = ({ mailer }: Services): boolean => mailer.destination !== 'nowhere'

export const noMail = () =>
  errors.conflict('This app is not set up to send mail.', { code: 'MAIL_NOT_SET_UP' })

/** However many accounts ask, an address gets 10 mails of one kind in an hour. A retry is not counted. */
export async function mayMail(
  { config, rateLimits }: Services,
  to: string,
  kind: string,
  { attempt }: JobRun,
) {
  if (!config.RATE_LIMITS || attempt > 1) return true
  // One mailbox has many spellings.
  const mailbox = storedAddress(to).replace(/(?:\+[^@]*)?(@.*?)\.?$/, '$1')
  const key = `mail:${hashSecret(`${kind} ${mailbox}`)}`
  return (await rateLimits.take(key, { limit: 10, window: 60 * 60_000 })).allowed
}

/** Anyone can register any address, so what was set up before it was proved may be a stranger's. */
export function resetRemovesWays(services: Services, user: BasicUser | undefined): boolean {
  return user !== undefined && !user.emailVerified && waysInOf(services).length > 0
}

export const linkMail = defineMail({
  name: 'mail-account-link',
  async write({ linkId }: { linkId: number }, services: Services, run) {
    const link = await armLink(services.db, linkId)
    if (!link || !(await mayMail(services, link.email, link.purpose, run))) return undefined
    const { purpose, email: to, token } = link
    const facts = {
      app: services.config.APP_NAME,
      to,
      url: `${services.appUrl}${PAGES[purpose]}?token=${token}`,
    }
    const { mails } = optionsOf(services)
    if (purpose !== 'reset') return mails[purpose](facts)
    const account = await findAccount(services.db, { id: link.userId })
    return mails.reset({ ...facts, removesOtherWays: resetRemovesWays(services, account?.user) })
  },
})

/** The mail goes only if the transaction commits. */
export async function mailLink(trx: Database, services: Services, link: NewLink): Promise<void> {
  if (canMail(services)) await linkMail.enqueue(trx, { linkId: await addLink(trx, link) })
}

/** The route does the same work for every address, so its time does not tell which have an account. */
export const startReset = defineJob({
  name: 'start-password-reset',
  async run(asked: { email: string }, services: Services) {
    const found = await findAccount(services.db, asked)
    if (!found) return
    await services.db.transaction().execute(async (trx) => {
      const { id: userId, email } = found.user
      const account = await lockAccount(trx, userId)
      if (account?.user.email === email) await mailLink(trx, services, { userId, purpose: 'reset', email })
    })
  },
})

export interface Notice {
  to: string
  subject: string
  kind?: string
  text?: string | undefined
}

export const noticeMail = defineMail({
  name: 'mail-account-notice',
  async write({ to, subject, kind = 'other', text }: Notice, services: Services, run) {
    if (!(await mayMail(services, to, subject, run))) return undefined
    const url = `${services.appUrl}/account`
    return optionsOf(services).mails.notice({ app: services.config.APP_NAME, to, url, kind, subject, text })
  },
})

/** Tells the owner of a change, in case somebody else made it. */
export async function notify(trx: Database, services: Services, notice: Notice): Promise<void> {
  if (canMail(services)) await noticeMail.enqueue(trx, notice)
}
