import { json, reply, router } from 'firesteel'
import { hashPassword } from 'firesteel/secrets'
import { z } from 'zod'
import { Db, type Services } from '../../services.ts'
import { waysIn } from '../../ways-in.ts'
import { rememberBrowser } from './known-browser.ts'
import { mailLimits, resetRequest } from './limits.ts'
import { badLink, deleteLinks, findLink, takeLink } from './links.ts'
import { canMail, notify, startReset } from './mails.ts'
import { updateUser } from './queries.ts'
import { Reset } from './schema.ts'
import { endCredentials } from './sign-in.ts'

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
      async ({ db, reset: { token, password, onlyPassword } }, { cookies }) => {
        if (!(await findLink(db, 'reset', token))) return badLink()
        const passwordHash = await hashPassword(password)
        await db.transaction().execute(async (trx) => {
          const { user } = await takeLink(trx, 'reset', token)
          // Anyone can register any address, so what was set up before it was proved may be a stranger's.
          if (onlyPassword || !user.emailVerified) for (const way of waysIn) await way.forget(trx, user.id)
          await updateUser(trx, user.id, { passwordHash, emailVerified: true })
          await deleteLinks(trx, user.id)
          await endCredentials(trx, services.rooms, (eb) => eb('userId', '=', user.id))
          await notify(trx, services, { to: user.email, subject: 'Your password was changed' })
        })
        // A stranger may have used up the address's sign-in attempts.
        rememberBrowser(cookies, passwordHash)
        return reply.noContent()
      },
      {
        summary: 'Set a new password, and end every sign-in and token',
        use: limits.link,
        responses: { 204: z.void() },
      },
    )
}
