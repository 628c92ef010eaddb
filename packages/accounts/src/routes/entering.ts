import { Db, type Services } from '@firesteel/app'
import { errors, HttpError, json, optional, query, Rooms, reply, router } from 'firesteel'
import { verifyPassword } from 'firesteel/secrets'
import { z } from 'zod'
import { noteWrongPassword, originOf } from '../credentials/events.ts'
import { credential } from '../credentials/guards.ts'
import { endCredentials, type Proof, SIGN_IN_COOKIE, signIn } from '../credentials/sign-in.ts'
import { FieldList } from '../users/fields.ts'
import { userSchemasOf } from '../users/own-fields.ts'
import { hashNewPassword } from '../users/passwords.ts'
import { findAccount, lockUser } from '../users/queries.ts'
import { createAccount, registrationOf } from '../users/registration.ts'
import { Onward } from '../users/schema.ts'
import { emailTaken } from './address.ts'
import { login, passwordLimits } from './limits.ts'

const byPassword = (userId: number, passwordHash: string, remember: boolean): Proof => ({
  userId,
  remember,
  holds: (_, account) => account.passwordHash === passwordHash,
})

const Policy = z.object({
  appName: z.string(),
  registration: z.enum(['open', 'closed', 'restricted']),
  invited: z.boolean().describe('Whether an invitation lets someone in, where registration is restricted'),
  domains: z.array(z.string()),
  fields: FieldList,
})

export function entering(services: Services) {
  const limits = passwordLimits(services)
  const { User, Registration, fields } = userSchemasOf(services)

  return router()
    .get(
      '/policy',
      () => ({ appName: services.config.APP_NAME, ...registrationOf(services), fields: fields.described }),
      {
        summary: 'Who may make an account, and what they are asked',
        responses: { 200: Policy },
      },
    )
    .post(
      '/register',
      { db: Db, registration: json(Registration) },
      async ({ db, registration: { password, ...values } }, request) => {
        const passwordHash = await hashNewPassword(services, values.email, 'password', password)
        const user = await db
          .transaction()
          .execute((trx) => createAccount(trx, services, { ...values, passwordHash }))
        if (!user) return emailTaken()
        await signIn(services, request, { ...byPassword(user.id, passwordHash, false), isFirst: true })
        return reply.created(user)
      },
      { summary: 'Create an account and sign in', use: limits.register, responses: { 201: User } },
    )
    .post(
      '/login',
      { db: Db, login, onward: query(Onward) },
      async ({ db, login, onward }, request) => {
        const account = await findAccount(db, { email: login.email })
        const isRight = await verifyPassword(login.password, account?.passwordHash)
        if (account && !isRight) noteWrongPassword(services, account.user.id, originOf(request))
        const proof = isRight && account && byPassword(account.user.id, account.passwordHash, login.remember)
        const user = proof && (await signIn(services, request, proof))
        if (!user) return errors.unauthorized('The email or the password is wrong.', { code: 'WRONG_LOGIN' })
        if (!onward.next) return user
        return reply.redirect(user instanceof HttpError ? String(user.metadata?.page) : onward.next)
      },
      { summary: 'Sign in', use: limits.signIn, responses: { 200: User } },
    )
    .post(
      '/logout',
      { db: Db, rooms: Rooms, caller: optional(credential) },
      async ({ db, rooms, caller }, { cookies }) => {
        if (caller) {
          await db.transaction().execute(async (trx) => {
            await lockUser(trx, caller.user.id)
            await endCredentials(trx, rooms, (eb) => eb('id', '=', caller.credentialId))
          })
        }
        cookies.remove(SIGN_IN_COOKIE)
        return reply.noContent()
      },
      { summary: 'End the sign-in, or revoke the token, that makes this call', responses: { 204: z.void() } },
    )
}
