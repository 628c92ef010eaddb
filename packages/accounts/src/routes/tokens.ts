import { Db } from '@firesteel/app'
import { transaction } from '@firesteel/db'
import { errors, json, params, Rooms, reply, router } from 'firesteel'
import { z } from 'zod'
import { addToken, listCredentials } from '../credentials/credentials.ts'
import { originOf, recordEvent } from '../credentials/events.ts'
import { accountHolder as caller, lockCaller } from '../credentials/guards.ts'
import { endCredentials } from '../credentials/sign-in.ts'
import { NewToken, Token } from '../users/schema.ts'

const MOST_TOKENS = 100

export const tokens = router()
  .get(
    '/',
    { caller, db: Db },
    async ({ caller: { user }, db }) => ({ items: await listCredentials(db, user.id, 'token') }),
    {
      summary: 'List API tokens',
      responses: { 200: z.object({ items: z.array(Token) }) },
    },
  )
  .post(
    '/',
    { caller, token: json(NewToken), trx: transaction(Db) },
    async ({ caller, token, trx }, request) => {
      await lockCaller(trx, caller)
      if ((await listCredentials(trx, caller.user.id, 'token')).length >= MOST_TOKENS) {
        return errors.conflict(`An account can have ${MOST_TOKENS} tokens. Revoke one first.`)
      }
      await recordEvent(
        trx,
        caller.user.id,
        { kind: 'token', text: `The API token “${token.name}” was made` },
        originOf(request),
      )
      return reply.created(await addToken(trx, caller, token))
    },
    {
      summary: 'Make an API token, which is shown only this once',
      responses: { 201: Token.extend({ token: z.string() }) },
    },
  )
  .delete(
    '/:id',
    { caller, rooms: Rooms, params: params(z.object({ id: z.int() })), trx: transaction(Db) },
    async ({ caller, rooms, params, trx }, request) => {
      await lockCaller(trx, caller)
      const ended = await endCredentials(trx, rooms, (eb) =>
        eb.and({ id: params.id, userId: caller.user.id, kind: 'token' }),
      )
      if (ended === 0) return errors.notFound('No such token')
      await recordEvent(
        trx,
        caller.user.id,
        { kind: 'token', text: 'An API token was revoked' },
        originOf(request),
      )
      return reply.noContent()
    },
    { summary: 'Revoke an API token, and the tokens that it made', responses: { 204: z.void() } },
  )
