import { Db } from '@firesteel/app'
import { transaction } from '@firesteel/db'
import { errors, params, Rooms, reply, router } from 'firesteel'
import { z } from 'zod'
import { listCredentials } from '../credentials/credentials.ts'
import { originOf, recordEvent } from '../credentials/events.ts'
import { accountHolder as caller, lockCaller } from '../credentials/guards.ts'
import { endCredentials } from '../credentials/sign-in.ts'
import { SignIn } from '../users/schema.ts'

export const devices = router()
  .get(
    '/',
    { caller, db: Db },
    async ({ caller, db }) => {
      const signIns = await listCredentials(db, caller.user.id, 'sign-in')
      const items = signIns.map(({ id, name, createdAt, usedAt }) => ({
        id,
        name: name || 'Unknown device',
        createdAt,
        usedAt,
        current: id === caller.credentialId,
      }))
      return { items }
    },
    {
      summary: 'List the devices that are signed in',
      responses: { 200: z.object({ items: z.array(SignIn) }) },
    },
  )
  .delete(
    '/:id',
    { caller, rooms: Rooms, params: params(z.object({ id: z.int() })), trx: transaction(Db) },
    async ({ caller, rooms, params, trx }, request) => {
      // A stolen token could otherwise throw the owner out each time that they came to revoke it.
      if (caller.kind === 'token') return errors.forbidden('An API token cannot sign a device out.')
      await lockCaller(trx, caller)
      const ended = await endCredentials(trx, rooms, (eb) =>
        eb.and({ id: params.id, userId: caller.user.id, kind: 'sign-in' }),
      )
      if (ended === 0) return errors.notFound('No such sign-in')
      await recordEvent(
        trx,
        caller.user.id,
        { kind: 'sign-out', text: 'A device was signed out' },
        originOf(request),
      )
      return reply.noContent()
    },
    { summary: 'Sign a device out', responses: { 204: z.void() } },
  )
