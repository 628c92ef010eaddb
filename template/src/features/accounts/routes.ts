import { errors, json, jsonOrForm, optional, query, Rooms, reply, router } from 'firesteel'
import { z } from 'zod'
import { limit } from '../../rate-limits.ts'
import { Db, type Services } from '../../services.ts'
import { deleteCredential } from './credentials.ts'
import { caller, currentUser } from './guards.ts'
import { ownAccount } from './own-account-routes.ts'
import { addUser, authenticate } from './queries.ts'
import { Login, Onward, Registration, Session, User } from './schema.ts'
import { SIGN_IN_COOKIE, signIn } from './sign-in.ts'
import { credentialTag } from './tags.ts'
import { tokens } from './token-routes.ts'

const login = jsonOrForm(Login)

const emailTaken = () =>
  errors.conflict('That email already has an account.', {
    code: 'EMAIL_TAKEN',
    metadata: { issues: [{ path: 'email', message: 'already has an account' }] },
  })

export function accounts(services: Services) {
  // Each of these routes hashes a password, which is slow on purpose.
  const byAddress = limit(services, { name: 'passwords', limit: 20 })
  // Guesses at one account may come from many addresses.
  const byEmail = limit(services, {
    name: 'sign-in',
    limit: 10,
    window: 5 * 60_000,
    key: async (request) => (await request.extract(login)).email,
  })

  return router()
    .post(
      '/register',
      { db: Db, registration: json(Registration) },
      async ({ db, registration }, { cookies }) => {
        const user = await addUser(db, registration)
        if (!user) return emailTaken()
        await signIn(db, cookies, user.id, false)
        return reply.created(user)
      },
      { summary: 'Create an account and sign in', use: byAddress, responses: { 201: User } },
    )
    .post(
      '/login',
      { db: Db, login, onward: query(Onward) },
      async ({ db, login, onward }, { cookies }) => {
        const user = await authenticate(db, login.email, login.password)
        if (!user) return errors.unauthorized('The email or the password is wrong.', { code: 'WRONG_LOGIN' })
        await signIn(db, cookies, user.id, login.remember)
        return onward.next ? reply.redirect(onward.next) : user
      },
      { summary: 'Sign in', use: [byAddress, byEmail], responses: { 200: User } },
    )
    .post(
      '/logout',
      { db: Db, rooms: Rooms, caller: optional(caller) },
      async ({ db, rooms, caller }, { cookies }) => {
        if (caller) {
          await deleteCredential(db, caller.credentialId)
          await rooms.disconnect(credentialTag(caller.credentialId))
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
    .get('/session', { user: optional(currentUser) }, ({ user }) => ({ user: user ?? null }), {
      summary: 'Who is signed in, if anyone is',
      responses: { 200: Session },
    })
    .merge(ownAccount(byAddress))
    .nest('/tokens', tokens)
}
