import { transaction } from '@firesteel/db'
import { errors, json, optional, reply, router } from 'firesteel'
import { z } from 'zod'
import { Db, type Services } from '../../services.ts'
import { storedAddress } from './addresses.ts'
import { caller, lockCaller, recentCaller } from './guards.ts'
import { anAddress, mailLimits } from './limits.ts'
import { deleteLinks, findLink, takeLink } from './links.ts'
import { canMail, mailLink, noMail, notify } from './mails.ts'
import { findAccount, freeAddress, updateUser } from './queries.ts'
import { Link } from './schema.ts'

export const emailTaken = () =>
  errors.conflict('That email already has an account.', {
    code: 'EMAIL_TAKEN',
    metadata: { issues: [{ path: 'email', message: 'already has an account' }] },
  })

const wrongAccount = () =>
  errors.forbidden('Sign in to the account that this link is for, then open it again.')

export function addressRoutes(services: Services) {
  const limits = mailLimits(services)

  return router()
    .post(
      '/verify-email',
      { caller: optional(caller), link: json(Link), trx: transaction(Db) },
      async ({ caller, link, trx }) => {
        const { user } = await takeLink(trx, 'verify', link.token)
        // Its page asks for a sign-in, so that nobody verifies a stranger's account by pressing a button.
        if (caller && caller.user.id !== user.id) throw wrongAccount()
        await updateUser(trx, user.id, { emailVerified: true })
        return reply.noContent()
      },
      { summary: 'Verify the address, by its mailed link', use: limits.link, responses: { 204: z.void() } },
    )
    .post(
      '/verify-email/resend',
      { caller, trx: transaction(Db) },
      async ({ caller, trx }) => {
        if (!canMail(services)) return noMail()
        const user = await lockCaller(trx, caller)
        if (user.emailVerified) return errors.conflict('Your address is verified already.')
        await mailLink(trx, services, { userId: user.id, purpose: 'verify', email: user.email })
        return reply.empty(202)
      },
      { summary: 'Mail the verification link again', use: limits.resend, responses: { 202: z.void() } },
    )
    .post(
      '/change-email',
      { caller: recentCaller, address: anAddress, trx: transaction(Db) },
      async ({ caller, address: { email }, trx }) => {
        if (!canMail(services)) return noMail()
        const user = await lockCaller(trx, caller)
        if (await findAccount(trx, { email })) return emailTaken()
        // The last request may have had a typing error, and gone to a stranger.
        await deleteLinks(trx, user.id, ['change'])
        await mailLink(trx, services, { userId: user.id, purpose: 'change', email: storedAddress(email) })
        return reply.empty(202)
      },
      { summary: 'Mail a link to a new address', use: limits.change, responses: { 202: z.void() } },
    )
    .post(
      '/change-email/confirm',
      { caller, link: json(Link), trx: transaction(Db) },
      async ({ caller, link, trx }) => {
        await lockCaller(trx, caller)
        // With the link alone, a stranger could get someone to put their address on the stranger's account.
        const seen = await findLink(trx, 'change', link.token)
        if (caller.kind === 'token' || (seen && seen.userId !== caller.user.id)) {
          return wrongAccount()
        }
        const { user, email } = await takeLink(trx, 'change', link.token)
        if (await findAccount(trx, { email })) return emailTaken()
        await freeAddress(trx, email)
        await updateUser(trx, user.id, { email, emailVerified: true })
        await deleteLinks(trx, user.id)
        await notify(trx, services, {
          to: user.email,
          subject: 'Your email address was changed',
          text: `Your account at ${services.appUrl} now uses ${user.emailVerified ? email : 'another address'}. If that was not you, tell the people who run it.`,
        })
        return reply.noContent()
      },
      {
        summary: 'Move to the new address, by its mailed link',
        use: limits.link,
        responses: { 204: z.void() },
      },
    )
}
