import { Db, limit, type Services } from '@firesteel/app'
import { errors, type HttpRequest, json, params, reply, router } from 'firesteel'
import { z } from 'zod'
import { changeWaysIn } from '../credentials/change-ways-in.ts'
import { currentUser, recentCaller } from '../credentials/guards.ts'
import { signIn } from '../credentials/sign-in.ts'
import { userSchemasOf } from '../users/own-fields.ts'
import { NameChange } from '../users/schema.ts'
import { finishRegistration, finishSignIn, startRegistration, startSignIn } from './ceremonies.ts'
import { addPasskey, deletePasskey, listPasskeys, renamePasskey } from './queries.ts'
import { NewPasskey, Passkey, PasskeyLogin } from './schema.ts'

const MOST_PASSKEYS = 50
const byId = params(z.object({ id: z.int() }))
const notFound = () => errors.notFound('No such passkey')

/** The reason goes to the log alone. A wrong `APP_URL` shows there. */
const logged = (request: HttpRequest) => (err: unknown) => {
  request.log.warn({ err }, 'A passkey was refused')
  return undefined
}

export function passkeyRoutes(services: Services) {
  const { User } = userSchemasOf(services)
  const use = limit(services, { name: 'passkeys', limit: 300, window: 5 * 60_000 })

  return router()
    .get(
      '/',
      { user: currentUser, db: Db },
      async ({ user, db }) => ({ items: await listPasskeys(db, user.id) }),
      {
        summary: 'List passkeys',
        responses: { 200: z.object({ items: z.array(Passkey) }) },
      },
    )
    .post('/options', { caller: recentCaller }, ({ caller }) => startRegistration(services, caller), {
      summary: 'Start adding a passkey',
      use,
    })
    .post(
      '/',
      { caller: recentCaller, passkey: json(NewPasskey) },
      async ({ caller, passkey }, request) => {
        const key = await finishRegistration(services, caller, passkey).catch(logged(request))
        if (!key)
          return errors.badRequest('That passkey could not be checked. Try again.', { code: 'WRONG_PASSKEY' })
        return changeWaysIn(services, caller, 'A passkey was added to your account', async (trx) => {
          const userId = caller.user.id
          if ((await listPasskeys(trx, userId)).length >= MOST_PASSKEYS) {
            throw errors.conflict(`An account can have ${MOST_PASSKEYS} passkeys. Remove one first.`)
          }
          const added = await addPasskey(trx, { ...key, userId, name: passkey.name })
          if (!added) throw errors.conflict('That passkey has been added already.')
          return reply.created(added)
        })
      },
      { summary: 'Add a passkey', responses: { 201: Passkey } },
    )
    .patch(
      '/:id',
      { user: currentUser, db: Db, params: byId, change: json(NameChange) },
      async ({ user, db, params, change }) =>
        (await renamePasskey(db, { id: params.id, userId: user.id }, change.name)) ?? notFound(),
      { summary: 'Rename a passkey', responses: { 200: Passkey } },
    )
    .delete(
      '/:id',
      { caller: recentCaller, params: byId },
      ({ caller, params }) =>
        changeWaysIn(services, caller, 'A passkey was removed from your account', async (trx) => {
          if (!(await deletePasskey(trx, { id: params.id, userId: caller.user.id }))) throw notFound()
          return reply.noContent()
        }),
      { summary: 'Remove a passkey', responses: { 204: z.void() } },
    )
    .post('/login/options', () => startSignIn(services), { summary: 'Start signing in with a passkey', use })
    .post(
      '/login',
      { login: json(PasskeyLogin) },
      async ({ login }, request) => {
        const proof = await finishSignIn(services, login).catch(logged(request))
        const user = proof && (await signIn(services, request, proof))
        return (
          user ??
          errors.unauthorized('That passkey does not open an account here.', { code: 'WRONG_PASSKEY' })
        )
      },
      { summary: 'Sign in with a passkey', use, responses: { 200: User } },
    )
}
