import { byAccount, findAccount } from '@firesteel/accounts'
import { limit } from '@firesteel/app'
import { listPage, transaction } from '@firesteel/db'
import { errors, json, params, query, router } from 'firesteel'
import { ErrorReply } from 'firesteel/openapi'
import { z } from 'zod'
import { emailAddress, paging, searchText } from '../../resources/schemas.ts'
import { Db, type Services } from '../../services.ts'
import { currentUser } from '../accounts/guards.ts'
import { knownUsers, readableUsers } from './access.ts'
import { addUser } from './added-users.ts'

const UserName = z.object({ id: z.int(), name: z.string() }).meta({ id: 'UserName' })
const UserPage = z.object({ items: z.array(UserName), nextCursor: z.string().nullable() })

/** For pickers. No address is given or searched. */
% const listed = knowsUsers ? 'knownUsers' : 'readableUsers'
export const users = {{knowsUsers ? '(services: Services) => ' : ''}}router()
  .get(
    '/',
    { user: currentUser, db: Db, filter: query(z.object({ q: searchText, ...paging })) },
    ({ user, db, filter: { q, ...page } }) =>
      listPage(db, {{listed}}(db, user).select(['id', 'name']), { search: { text: q, columns: ['name'] }, ...page }),
    { summary: 'Find accounts by name', responses: { 200: UserPage } },
  )
  .get(
    '/:id',
    { user: currentUser, db: Db, params: params(z.object({ id: z.int() })) },
    async ({ user, db, params }) =>
      (await {{listed}}(db, user).select(['id', 'name']).where('id', '=', params.id).executeTakeFirst()) ??
      errors.notFound('No such account'),
    { summary: "Read an account's name", responses: { 200: UserName, 404: ErrorReply } },
  )
% if (knowsUsers) {
  .post(
    '/',
    { user: currentUser, wanted: json(z.object({ email: emailAddress.toLowerCase() })), trx: transaction(Db) },
    async ({ user, wanted, trx }) => {
      const found = (await findAccount(trx, wanted))?.user
      if (!found) return errors.notFound('No account has that address.')
      await addUser(trx, user.id, found.id)
      return { id: found.id, name: found.name }
    },
    {
      summary: 'Add someone, by their exact address, to those whom you may pick',
      // Misses count too, so that a list of addresses cannot be tried.
      use: limit(services, { name: 'add-user', limit: 30, window: 3_600_000, key: byAccount }),
      responses: { 200: UserName, 404: ErrorReply },
    },
  )
% }
