import { expect, test } from 'vitest'
import '../../../core/test/cheap-scrypt.cjs'
import { startTeam } from '../../../../template/src/features/teams/test-team.ts'
import { PASSWORD } from '../../../../template/src/test-app.ts'
import { describePostgres, postgres } from '../../../db/test/engines.ts'
import { addSignIn } from '../../src/credentials/credentials.ts'
import { expireSignIns } from '../../src/credentials/jobs.ts'
import { storeUse } from '../../src/credentials/uses.ts'
import { startPausingApp } from '../support/pausing-app.ts'

// Locks are taken in the order user, team, member, credential. The pausing app fails a test that has a deadlock.
// SQLite has one writer at a time, and so no order to get wrong.

const as = (api, visitor) => api.another({ headers: { cookie: `session=${visitor.cookies.get('session')}` } })
const MEMBER = '/api/teams/:teamId/members/:userId'

/** One of a team's two owners, with a token and another sign-in that have expired, in that order. */
async function newOwner(app) {
  const { db } = app.services
  const owner = await app.signUp()
  const userId = owner.user.id
  const { teamId, join } = await startTeam(app, owner)
  const signIn = await db
    .selectFrom('credentials')
    .select('id')
    .where('userId', '=', userId)
    .executeTakeFirst()
  const { id } = await owner.post('/api/accounts/tokens', { json: { name: 'a' } }).orThrow()
  await db
    .updateTable('credentials')
    .set({ expiresAt: new Date(0) })
    .where('id', '=', id)
    .execute()
  await addSignIn(db, { userId, kind: 'sign-in', name: '', expiresAt: new Date(1) })
  return { owner, second: await join('owner'), credentialId: signIn.id, params: { teamId, userId } }
}

const upkeep = {
  'the job that ends credentials': ({ services }) => expireSignIns.run(undefined, services),
  'the record of a use': ({ services }, { credentialId, params }) =>
    storeUse(services.db, credentialId, params.userId).catch(({ message }) => {
      expect(message).toMatch(/refers to a record that does not exist/)
    }),
  confirming: ({ api }, { owner }) =>
    as(api, owner).post('/api/accounts/confirm', { json: { password: PASSWORD } }),
}

const changes = {
  'a new password that revokes tokens': ({ api }, { owner }) =>
    as(api, owner).put('/api/accounts/password', {
      json: { currentPassword: PASSWORD, newPassword: 'a newer password', revokeTokens: true },
    }),
  'deleting the account': ({ api }, { owner }) =>
    as(api, owner).delete('/api/accounts/me', { json: { password: PASSWORD } }),
  'leaving the team': ({ api }, { owner, params }) => as(api, owner).delete(MEMBER, { params }),
  'being demoted': ({ api }, { second, params }) =>
    as(api, second).patch(MEMBER, { params, json: { role: 'viewer' } }),
  'deleting the team': ({ api }, { second, params }) =>
    as(api, second).delete('/api/teams/:teamId', { params }),
}

describePostgres('on PostgreSQL', () => {
  test.each(Object.keys(changes))('nothing deadlocks with %s', async (name) => {
    const app = await startPausingApp(postgres)
    for (const [what, keepUp] of Object.entries(upkeep)) {
      async function prepare() {
        const given = await newOwner(app)
        return { sides: [(on) => changes[name](on, given), (on) => keepUp(on, given)] }
      }
      for await (const { results, where } of app.everyOrder(prepare)) {
        const [changed, other] = results
        expect([changed.error, (other?.status ?? 204) < 500], `${what}, ${where}`).toEqual([undefined, true])
        // Or every later run of the job would have this account's leavings to work through too.
        await expireSignIns.run(undefined, app.services)
      }
    }
  })
})
