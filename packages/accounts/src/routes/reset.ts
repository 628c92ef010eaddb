import { Db, type Services } from '@firesteel/app'
import { json, reply, router } from 'firesteel'
import { z } from 'zod'
import { waysInOf } from '../contributions.ts'
import { originOf, tellOwner } from '../credentials/events.ts'
import { forgetBrowsers, rememberBrowser } from '../credentials/known-browser.ts'
import { endCredentials } from '../credentials/sign-in.ts'
import { badLink, deleteLinks, findLink, takeLink } from '../mail/links.ts'
import { canMail, resetRemovesWays, startReset } from '../mail/mails.ts'
import { hashNewPassword } from '../users/passwords.ts'
import { updateUser } from '../users/queries.ts'
import { Reset } from '../users/schema.ts'
import { mailLimits, resetRequest } from './limits.ts'

export function resetRoutes(services: Services) {
  const limits = mailLimits(services)

  return router()
    .get('/mail', () => ({ available: canMail(services) }), {
      summary: 'Whether the app can send mail, which a reset needs',
      responses: { 200: z.object({ available: z.boolean() }) },
    })
    .post(
      '/password-reset',
      { db: Db, address: resetRequest },
      async ({ db, address }) => {
        if (canMail(services)) await startReset.enqueue(db, address)
        return reply.empty(202)
      },
      {
        summary: 'Mail a reset link, if the address has an account',
        use: limits.reset,
        responses: { 202: z.void() },
      },
    )
    .post(
      '/password-reset/confirm',
      { db: Db, reset: json(Reset) },
      async ({ db, reset: { token, password, onlyPassword } }, request) => {
        const link = await findLink(db, 'reset', token)
        if (!link) return badLink()
        const passwordHash = await hashNewPassword(services, link.email, 'password', password)
        await db.transaction().execute(async (trx) => {
          const { user } = await takeLink(trx, 'reset', token)
          const removed = onlyPassword || resetRemovesWays(services, user) ? waysInOf(services) : []
          for (const way of removed) await way.forget(trx, user.id)
          await forgetBrowsers(trx, user.id)
          await updateUser(trx, user.id, { passwordHash, emailVerified: true })
          await deleteLinks(trx, user.id)
          await endCredentials(trx, services.rooms, (eb) => eb('userId', '=', user.id))
          const more = `Every sign-in and API token was ended${removed.length > 0 ? ', and any passkeys and linked providers were removed' : ''}.`
          await tellOwner(
            trx,
            services,
            user,
            { kind: 'password', text: 'Your password was changed', more },
            originOf(request),
          )
        })
        // A stranger may have used up the address's sign-in attempts.
        rememberBrowser(request.cookies, passwordHash)
        return reply.noContent()
      },
      {
        summary: 'Set a new password, and end every sign-in and token',
        use: limits.link,
        responses: { 204: z.void() },
      },
    )
}
