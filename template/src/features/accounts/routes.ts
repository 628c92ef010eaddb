import { errors, HttpError, json, optional, query, Rooms, reply, router } from 'firesteel'
import { hashPassword } from 'firesteel/secrets'
import { z } from 'zod'
import { Db, type Services } from '../../services.ts'
import { addressRoutes, emailTaken } from './address-routes.ts'
import { devices } from './device-routes.ts'
import { caller, currentUser } from './guards.ts'
import { login, passwordLimits } from './limits.ts'
import { mailLink } from './mails.ts'
import { ownAccount } from './own-account-routes.ts'
import { addUser, authenticate, lockUser, updateUser } from './queries.ts'
import { resetRoutes } from './reset-routes.ts'
import { NameChange, Onward, Registration, Session, User } from './schema.ts'
import { endCredentials, type Proof, SIGN_IN_COOKIE, signIn } from './sign-in.ts'
import { tokens } from './token-routes.ts'

const byPassword = (userId: number, passwordHash: string, remember: boolean): Proof => ({
  userId,
  remember,
  holds: (_, account) => account.passwordHash === passwordHash,
})

export function accounts(services: Services) {
  const limits = passwordLimits(services)

  return router()
    .post(
      '/register',
      { db: Db, registration: json(Registration) },
      async ({ db, registration: { email, name, password } }, request) => {
        const passwordHash = await hashPassword(password)
        const user = await db.transaction().execute(async (trx) => {
          const added = await addUser(trx, { email, name, passwordHash })
          if (added)
            await mailLink(trx, services, { userId: added.id, purpose: 'verify', email: added.email })
          return added
        })
        if (!user) return emailTaken()
        await signIn(services, request, byPassword(user.id, passwordHash, false))
        return reply.created(user)
      },
      { summary: 'Create an account and sign in', use: limits.register, responses: { 201: User } },
    )
    .post(
      '/login',
      { db: Db, login, onward: query(Onward) },
      async ({ db, login, onward }, request) => {
        const account = await authenticate(db, login.email, login.password)
        const proof = account && byPassword(account.user.id, account.passwordHash, login.remember)
        const user = proof && (await signIn(services, request, proof))
        if (!user) return errors.unauthorized('The email or the password is wrong.', { code: 'WRONG_LOGIN' })
        if (!onward.next) return user
        return reply.redirect(user instanceof HttpError ? String(user.metadata?.page) : onward.next)
      },
      { summary: 'Sign in', use: limits.signIn, responses: { 200: User } },
    )
    .post(
      '/logout',
      { db: Db, rooms: Rooms, caller: optional(caller) },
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
    .get('/me', { user: currentUser }, ({ user }) => user, {
      summary: 'Who is signed in',
      responses: { 200: User },
    })
    .patch(
      '/me',
      { user: currentUser, db: Db, change: json(NameChange) },
      ({ user, db, change }) => updateUser(db, user.id, { name: change.name }),
      { summary: 'Change the name', responses: { 200: User } },
    )
    .get('/session', { user: optional(currentUser) }, ({ user }) => ({ user: user ?? null }), {
      summary: 'Who is signed in, if anyone is',
      responses: { 200: Session },
    })
    .merge(ownAccount(limits.confirm))
    .merge(addressRoutes(services))
    .merge(resetRoutes(services))
    .nest('/sign-ins', devices)
    .nest('/tokens', tokens)
}
