import { transaction } from '@firesteel/db'
import { errors, json, params, Rooms, reply, router } from 'firesteel'
import { z } from 'zod'
import { Db } from '../../services.ts'
import { addToken, deleteToken, listTokens } from './credentials.ts'
import { currentUser } from './guards.ts'
import { lockUser } from './queries.ts'
import { NewToken, Token } from './schema.ts'
import { credentialTag } from './tags.ts'

const MOST_TOKENS = 100

export const tokens = router()
  .get(
    '/',
    { user: currentUser, db: Db },
    async ({ user, db }) => ({ items: await listTokens(db, user.id) }),
    {
      summary: 'List API tokens',
      responses: { 200: z.object({ items: z.array(Token) }) },
    },
  )
  .post(
    '/',
    { user: currentUser, token: json(NewToken), trx: transaction(Db) },
    async ({ user, token, trx }) => {
      await lockUser(trx, user.id)
      if ((await listTokens(trx, user.id)).length >= MOST_TOKENS) {
        return errors.conflict(`An account can have ${MOST_TOKENS} tokens. Revoke one first.`)
      }
      return reply.created(await addToken(trx, user.id, token.name))
    },
    {
      summary: 'Make an API token, which is shown only this once',
      responses: { 201: Token.extend({ token: z.string() }) },
    },
  )
  .delete(
    '/:id',
    { user: currentUser, db: Db, rooms: Rooms, params: params(z.object({ id: z.int() })) },
    async ({ user, db, rooms, params }) => {
      if (!(await deleteToken(db, user.id, params.id))) return errors.notFound('No such token')
      await rooms.disconnect(credentialTag(params.id))
      return reply.noContent()
    },
    { summary: 'Revoke an API token', responses: { 204: z.void() } },
  )
