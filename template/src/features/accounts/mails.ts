import { defineJob, defineMail, type JobRun } from '@firesteel/db'
import { errors } from 'firesteel'
import { hashSecret } from 'firesteel/secrets'
import type { Database } from '../../db/schema.ts'
import { letter } from '../../letter.ts'
import type { Services } from '../../services.ts'
import { storedAddress } from './addresses.ts'
import { addLink, armLink, type NewLink, type Purpose } from './links.ts'
import { findAccount, lockAccount } from './queries.ts'

// These go to addresses that nobody has proved, so they hold no name or other text that a stranger could choose.
const WORDING: Record<Purpose, { subject: string; page: string; text: string }> = {
  verify: {
    subject: 'Verify your email address',
    page: '/verify-email',
    text: 'An account was made with this address. The link works once, for a day.',
  },
  reset: {
    subject: 'Reset your password',
    page: '/reset-password',
    text: 'A new password was asked for. The link works once, for an hour.',
  },
  change: {
    subject: 'Confirm your new email address',
    page: '/confirm-email',
    text: 'An account asked to move to this address. The link works once, for an hour.',
  },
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

export const linkMail = defineMail({
  name: 'mail-account-link',
  async write({ linkId }: { linkId: number }, services: Services, run) {
    const link = await armLink(services.db, linkId)
    if (!link || !(await mayMail(services, link.email, link.purpose, run))) return undefined
    const { subject, page, text } = WORDING[link.purpose]
    return letter({
      to: link.email,
      subject,
      paragraphs: [text, 'If that was not you, ignore this mail.'],
      button: { label: subject, url: `${services.appUrl}${page}?token=${link.token}` },
    })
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

interface Notice {
  to: string
  subject: string
  text?: string
}

export const noticeMail = defineMail({
  name: 'mail-account-notice',
  async write({ to, subject, text }: Notice, services: Services, run) {
    if (!(await mayMail(services, to, subject, run))) return undefined
    const advice = 'If that was not you, reset your password and look over your account.'
    const button = { label: 'Open your account', url: `${services.appUrl}/account` }
    return letter(text ? { to, subject, paragraphs: [text] } : { to, subject, paragraphs: [advice], button })
  },
})

/** Tells the owner of a change, in case somebody else made it. */
export async function notify(trx: Database, services: Services, notice: Notice): Promise<void> {
  if (canMail(services)) await noticeMail.enqueue(trx, notice)
}
