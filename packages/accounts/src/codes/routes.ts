import type { Database } from '@firesteel/app'
import { Db, type Services } from '@firesteel/app'
import { transaction } from '@firesteel/db'
import { errors, json, reply, router } from 'firesteel'
import { z } from 'zod'
import { changeWaysIn } from '../credentials/change-ways-in.ts'
import { originOfCaller, recordEvent } from '../credentials/events.ts'
import { currentUser, lockCaller, notVerified, recentCaller } from '../credentials/guards.ts'
import { endCredentials, endOtherSignIns, PENDING_COOKIE, signIn } from '../credentials/sign-in.ts'
import { canMail } from '../mail/mails.ts'
import { userSchemasOf } from '../users/own-fields.ts'
import { Code } from '../users/schema.ts'
import { codeStep, newAuthenticator, periodOf, renewRecoveryCodes, secretOf } from './codes.ts'
import { addApp, countRecoveryCodes, deleteApp, findApp, findPending, updateApp } from './queries.ts'
import { sealSecret } from './stored-secrets.ts'

const FirstCode = z.object({ code: Code })
const SecondStep = FirstCode.extend({ remember: z.boolean().default(false) })
const RecoveryCodes = z.object({ recoveryCodes: z.array(z.string()) })

const wrongCode = () => errors.validation([{ path: 'code', message: 'is wrong, or has been used' }])
const startAgain = () => errors.unauthorized('That took too long. Sign in again.', { code: 'WRONG_LOGIN' })

async function requireOn(trx: Database, userId: number): Promise<void> {
  if (!(await codeStep.isOn(trx, userId))) throw errors.conflict('Two-factor codes are off.')
}

export const codeRoutes = (services: Services) =>
  router()
    .get(
      '/',
      { user: currentUser, db: Db },
      async ({ user, db }) => ({
        isOn: await codeStep.isOn(db, user.id),
        recoveryCodesLeft: await countRecoveryCodes(db, user.id),
      }),
      {
        summary: 'Whether two-factor codes are on',
        responses: { 200: z.object({ isOn: z.boolean(), recoveryCodesLeft: z.int() }) },
      },
    )
    .post(
      '/setup',
      { caller: recentCaller, trx: transaction(Db) },
      async ({ caller, trx }) => {
        const user = await lockCaller(trx, caller)
        // A reset never removes codes, so someone who registered a stranger's address could keep them out for good.
        if (!user.emailVerified && canMail(services)) return notVerified()
        if (await codeStep.isOn(trx, user.id)) return errors.conflict('Two-factor codes are on already.')
        const made = newAuthenticator(services.config.APP_NAME.replaceAll(':', ' '), user.email)
        await deleteApp(trx, user.id)
        await addApp(trx, user.id, sealSecret(services, user.id, made.secret))
        return made
      },
      {
        summary: 'Make the secret for an authenticator app',
        responses: { 200: z.object({ secret: z.string(), uri: z.string() }) },
      },
    )
    .post(
      '/',
      { caller: recentCaller, first: json(FirstCode) },
      ({ caller, first }) =>
        changeWaysIn(
          services,
          caller,
          { kind: 'codes', text: 'Two-factor codes were turned on' },
          async (trx) => {
            const userId = caller.user.id
            const app = await findApp(trx, userId)
            if (!app || app.isOn) throw errors.conflict('No authenticator app is waiting for its first code.')
            const lastPeriod = periodOf(secretOf(services, app), first.code)
            if (lastPeriod === undefined) throw wrongCode()
            await updateApp(trx, userId, { isOn: true, lastPeriod })
            // Those never gave a code, and could turn this off again.
            await endOtherSignIns(trx, services.rooms, userId, caller.credentialId)
            await recordEvent(
              trx,
              userId,
              { kind: 'recovery-codes', text: 'Recovery codes were made' },
              originOfCaller(caller),
            )
            return { recoveryCodes: await renewRecoveryCodes(trx, userId) }
          },
        ),
      {
        summary: 'Turn codes on with a first one, and end every other sign-in',
        responses: { 200: RecoveryCodes },
      },
    )
    .post(
      '/recovery-codes',
      { caller: recentCaller },
      ({ caller }) =>
        changeWaysIn(
          services,
          caller,
          { kind: 'recovery-codes', text: 'Your recovery codes were replaced' },
          async (trx) => {
            await requireOn(trx, caller.user.id)
            return { recoveryCodes: await renewRecoveryCodes(trx, caller.user.id) }
          },
        ),
      { summary: 'Replace the recovery codes', responses: { 200: RecoveryCodes } },
    )
    .delete(
      '/',
      { caller: recentCaller },
      ({ caller }) =>
        changeWaysIn(
          services,
          caller,
          { kind: 'codes', text: 'Two-factor codes were turned off' },
          async (trx) => {
            await requireOn(trx, caller.user.id)
            await deleteApp(trx, caller.user.id)
            return reply.noContent()
          },
        ),
      { summary: 'Turn codes off', responses: { 204: z.void() } },
    )
    .post(
      '/login',
      { db: Db, step: json(SecondStep) },
      async ({ db, step }, request) => {
        const secret = request.cookies.get(PENDING_COOKIE) ?? ''
        const pending = await findPending(db, secret)
        if (!pending) return startAgain()
        let isWrong = false
        const user = await signIn(services, request, {
          userId: pending.userId,
          remember: step.remember,
          isSecondStep: true,
          async holds(trx, { user }) {
            if (!(await findPending(trx, secret)) || !(await codeStep.isOn(trx, user.id))) return false
            isWrong = !(await codeStep.take(trx, services, user, step.code))
            return (
              !isWrong && (await endCredentials(trx, services.rooms, (eb) => eb('id', '=', pending.id))) > 0
            )
          },
        })
        if (!user) return isWrong ? wrongCode() : startAgain()
        request.cookies.remove(PENDING_COOKIE)
        return user
      },
      {
        summary: 'Finish signing in, with a code or a recovery code',
        responses: { 200: userSchemasOf(services).User },
      },
    )
