import { errors, json, type Middleware, Rooms, reply, router } from 'firesteel'
import { z } from 'zod'
import { erasers } from '../../erasers.ts'
import { AppServices, Db } from '../../services.ts'
import { deleteOtherSignIns } from './credentials.ts'
import { caller, currentUser } from './guards.ts'
import { hashPassword } from './passwords.ts'
import { authenticate, deleteUser, lockUser, setPasswordHash } from './queries.ts'
import { Confirmation, PasswordChange } from './schema.ts'
import { SIGN_IN_COOKIE } from './sign-in.ts'
import { credentialTag, userTag } from './tags.ts'

const wrongPassword = (path: string) => errors.validation([{ path, message: 'is not your password' }])

/** Changes that ask for the password again. Hashing is slow, so it is done before the transaction begins. */
export const ownAccount = (passwordLimit: Middleware) =>
  router()
    .use(passwordLimit)
    .put(
      '/password',
      { caller, db: Db, rooms: Rooms, change: json(PasswordChange) },
      async ({ caller, db, rooms, change }) => {
        const user = await authenticate(db, caller.user.email, change.currentPassword)
        if (!user) return wrongPassword('currentPassword')
        const passwordHash = await hashPassword(change.newPassword)
        await db.transaction().execute(async (transaction) => {
          await setPasswordHash(transaction, user.id, passwordHash)
          for (const id of await deleteOtherSignIns(transaction, caller)) {
            await rooms.disconnect(credentialTag(id), { transaction })
          }
        })
        return reply.noContent()
      },
      { summary: 'Change the password, and end every other sign-in', responses: { 204: z.void() } },
    )
    .delete(
      '/me',
      { user: currentUser, services: AppServices, confirmation: json(Confirmation) },
      async ({ user, services, confirmation }, { cookies }) => {
        const { db, rooms } = services
        if (!(await authenticate(db, user.email, confirmation.password))) return wrongPassword('password')
        await db.transaction().execute(async (transaction) => {
          await lockUser(transaction, user.id)
          for (const erase of erasers) await erase(transaction, user.id, services)
          await deleteUser(transaction, user.id)
          await rooms.disconnect(userTag(user.id), { transaction })
        })
        cookies.remove(SIGN_IN_COOKIE)
        return reply.noContent()
      },
      { summary: 'Delete the account and its data', responses: { 204: z.void() } },
    )
