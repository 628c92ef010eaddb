import type { Database, Services } from '@firesteel/app'
import { AppServices, Db } from '@firesteel/app'
import { errors, json, type Middleware, reply, router } from 'firesteel'
import { verifyPassword } from 'firesteel/secrets'
import { z } from 'zod'
import { secondStepOf } from '../contributions.ts'
import type { Caller } from '../credentials/credentials.ts'
import { noteWrongPassword, originOf, originOfCaller, recordEvent, tellOwner } from '../credentials/events.ts'
import { accountHolder as caller, isRecent, lockCaller, signInAgain } from '../credentials/guards.ts'
import { forgetBrowsers, rememberBrowser } from '../credentials/known-browser.ts'
import { endCredentials, endOtherSignIns, SIGN_IN_COOKIE } from '../credentials/sign-in.ts'
import { deleteLinks } from '../mail/links.ts'
import { closeAccount, startErasing } from '../users/erasure.ts'
import { hashNewPassword } from '../users/passwords.ts'
import { findAccount, hasPassword, updateUser } from '../users/queries.ts'
import { Confirmation, PasswordChange, Reconfirmation } from '../users/schema.ts'

/**
 * Checks the password, or with none the age of the sign-in. Hashing is slow, so this comes before the transaction.
 * It gives the function to begin that with, which makes sure that nothing has changed since.
 */
async function confirm(services: Services, caller: Caller, path: string, password = '') {
  const { db } = services
  const wrongPassword = () => errors.validation([{ path, message: 'is not your password' }])
  const hashIn = async (db: Database) => (await findAccount(db, { id: caller.user.id }))?.passwordHash
  const hash = await hashIn(db)
  if (hash === '' && !isRecent(caller)) throw signInAgain()
  if (caller.kind === 'token' && (await secondStepOf(db, services, caller.user.id))) throw signInAgain()
  if (hash !== '' && !(await verifyPassword(password, hash))) {
    noteWrongPassword(services, caller.user.id, originOfCaller(caller))
    throw wrongPassword()
  }
  return async (trx: Database) => {
    const user = await lockCaller(trx, caller)
    if ((await hashIn(trx)) !== hash) throw wrongPassword()
    return user
  }
}

/** Changes that ask for the password again. */
export const ownAccount = (limits: Middleware[]) =>
  router()
    .get(
      '/password',
      { caller, db: Db },
      async ({ caller: { user }, db }) => ({ isSet: await hasPassword(db, user.id) }),
      { summary: 'Whether the account has a password', responses: { 200: z.object({ isSet: z.boolean() }) } },
    )
    .put(
      '/password',
      { caller, services: AppServices, change: json(PasswordChange) },
      async ({ caller, services, change }, request) => {
        const { db, rooms } = services
        const lock = await confirm(services, caller, 'currentPassword', change.currentPassword)
        const passwordHash = await hashNewPassword(
          services,
          caller.user.email,
          'newPassword',
          change.newPassword,
        )
        await db.transaction().execute(async (trx) => {
          const user = await lock(trx)
          const { id: userId, emailVerified } = user
          await updateUser(trx, userId, { passwordHash })
          // Someone who registered a stranger's address must not be able to cancel that stranger's resets.
          await deleteLinks(trx, userId, emailVerified ? ['reset', 'change'] : ['change'])
          await endOtherSignIns(trx, rooms, userId, caller.credentialId)
          if (change.revokeTokens) await endCredentials(trx, rooms, (eb) => eb.and({ userId, kind: 'token' }))
          await forgetBrowsers(trx, userId)
          await tellOwner(
            trx,
            services,
            user,
            { kind: 'password', text: 'Your password was changed' },
            originOf(request),
          )
        })
        if (caller.kind === 'sign-in') rememberBrowser(request.cookies, passwordHash)
        return reply.noContent()
      },
      {
        summary: 'Change the password, and end every other sign-in',
        use: limits,
        responses: { 204: z.void() },
      },
    )
    .post(
      '/confirm',
      { caller, services: AppServices, given: json(Reconfirmation) },
      async ({ caller, services, given: { password, code } }, request) => {
        const { db } = services
        if (caller.kind === 'token' || !(await hasPassword(db, caller.user.id))) return signInAgain()
        const lock = await confirm(services, caller, 'password', password)
        const fault = await db.transaction().execute(async (trx) => {
          const user = await lock(trx)
          const step = await secondStepOf(trx, services, user.id)
          if (step && !step.take) throw signInAgain()
          if (step && !code) return 'is required'
          if (step && code && !(await step.take?.(trx, services, user, code)))
            return 'is wrong, or has been used'
          await trx
            .updateTable('credentials')
            .set({ confirmedAt: new Date() })
            .where('id', '=', caller.credentialId)
            .execute()
          await recordEvent(
            trx,
            user.id,
            { kind: 'sign-in', text: 'Confirmed the password' },
            originOf(request),
          )
          return undefined
        })
        return fault ? errors.validation([{ path: 'code', message: fault }]) : reply.noContent()
      },
      {
        summary: 'Make this sign-in recent again, by the password',
        use: limits,
        responses: { 204: z.void() },
      },
    )
    .delete(
      '/me',
      { caller, services: AppServices, confirmation: json(Confirmation) },
      async ({ caller, services, confirmation }, { cookies, log }) => {
        const lock = await confirm(services, caller, 'password', confirmation.password)
        await services.db.transaction().execute(async (trx) => closeAccount(trx, services, await lock(trx)))
        await startErasing(services, caller.user.id, log)
        cookies.remove(SIGN_IN_COOKIE)
        return reply.noContent()
      },
      { summary: 'Delete the account and its data', use: limits, responses: { 204: z.void() } },
    )
