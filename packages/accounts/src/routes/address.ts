import { Db, type Services } from '@firesteel/app'
import { transaction } from '@firesteel/db'
import { errors, extractor, json, optional, reply, router } from 'firesteel'
import { z } from 'zod'
import { originOf, tellOwner } from '../credentials/events.ts'
import {
  accountHolder as caller,
  credential,
  isRecent,
  lockCaller,
  signInAgain,
} from '../credentials/guards.ts'
import { badLink, deleteLinks, findLink, pendingAddress, takeLink } from '../mail/links.ts'
import { canMail, mailLink, noMail, resetRemovesWays } from '../mail/mails.ts'
import { storedAddress } from '../users/addresses.ts'
import { findAccount, freeAddress, updateUser } from '../users/queries.ts'
import { requireAllowedMove } from '../users/registration.ts'
import { Link, LinkCheck } from '../users/schema.ts'
import { anAddress, mailLimits } from './limits.ts'

export const emailTaken = () =>
  errors.conflict('That email already has an account.', {
    code: 'EMAIL_TAKEN',
    metadata: { issues: [{ path: 'email', message: 'already has an account' }] },
  })

const wrongAccount = () =>
  errors.forbidden('Sign in to the account that this link is for, then open it again.')

/** Someone who mistyped their address at registration must be able to mend it, whatever else is closed to them. */
const recentHolder = extractor({ caller }, ({ caller }) => (isRecent(caller) ? caller : signInAgain()), {
  name: 'recentHolder',
})

export function addressRoutes(services: Services) {
  const limits = mailLimits(services)

  return router()
    .post(
      '/links/check',
      { db: Db, link: json(LinkCheck) },
      async ({ db, link: { purpose, token } }) => {
        const link = await findLink(db, purpose, token)
        const account = link && (await findAccount(db, { id: link.userId }))
        if (!account) return badLink()
        return {
          email: link.email,
          removesOtherWays: purpose === 'reset' && resetRemovesWays(services, account.user),
        }
      },
      {
        summary: 'Whether a mailed link still works. It uses nothing up',
        use: limits.link,
        responses: { 200: z.object({ email: z.string(), removesOtherWays: z.boolean() }) },
      },
    )
    .get(
      '/change-email',
      { caller, db: Db },
      async ({ caller, db }) => ({ pending: await pendingAddress(db, caller.user.id) }),
      {
        summary: 'The new address that waits for its link, if any',
        responses: { 200: z.object({ pending: z.string().nullable() }) },
      },
    )
    .delete(
      '/change-email',
      { caller, trx: transaction(Db) },
      async ({ caller, trx }) => {
        await lockCaller(trx, caller)
        await deleteLinks(trx, caller.user.id, ['change'])
        return reply.noContent()
      },
      { summary: 'Cancel the move to a new address', responses: { 204: z.void() } },
    )
    .post(
      '/verify-email',
      { caller: optional(credential), link: json(Link), trx: transaction(Db) },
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
      { caller: recentHolder, address: anAddress, trx: transaction(Db) },
      async ({ caller, address: { email }, trx }) => {
        if (!canMail(services)) return noMail()
        const user = await lockCaller(trx, caller)
        requireAllowedMove(services, user, email)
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
      async ({ caller, link, trx }, request) => {
        await lockCaller(trx, caller)
        // With the link alone, a stranger could get someone to put their address on the stranger's account.
        const seen = await findLink(trx, 'change', link.token)
        if (caller.kind === 'token' || (seen && seen.userId !== caller.user.id)) {
          return wrongAccount()
        }
        const { user, email } = await takeLink(trx, 'change', link.token)
        requireAllowedMove(services, user, email)
        if (await findAccount(trx, { email })) return emailTaken()
        if (user.emailVerified)
          for (const each of services.features) await each['~onMove']?.(trx, user.email, services)
        await freeAddress(trx, email)
        await updateUser(trx, user.id, { email, emailVerified: true })
        await deleteLinks(trx, user.id)
        const more = `It now uses ${user.emailVerified ? email : 'another address'}.`
        await tellOwner(
          trx,
          services,
          user,
          { kind: 'email', text: 'Your email address was changed', more },
          originOf(request),
        )
        return reply.noContent()
      },
      {
        summary: 'Move to the new address, by its mailed link',
        use: limits.link,
        responses: { 204: z.void() },
      },
    )
}
