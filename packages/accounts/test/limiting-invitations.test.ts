import { expect, test } from 'vitest'
import { describeEngines } from '../../db/test/engines.ts'
import { startOwnApp, withTeams } from './own-app.ts'

describeEngines('invitations', (engine) => {
  async function start(limitInvitations, RATE_LIMITS = true) {
    const app = await startOwnApp(engine, {
      settings: { RATE_LIMITS },
      features: [withTeams({ limitInvitations })],
    })
    let count = 0
    /** How many of these invitations a new account gets sent. */
    async function send(tries, { verified = true, days = 0 } = {}) {
      const owner = await app.signUp({}, { verified })
      await app.db
        .updateTable('users')
        .set({ createdAt: new Date(Date.now() - days * 86_400_000) })
        .where('id', '=', owner.user.id)
        .execute()
      const statuses = []
      for (let at = 0; at < tries; at++) {
        const { id } = await owner.post('/api/teams', { json: { name: 'Buy now' } }).orThrow()
        statuses.push(
          (
            await owner.post(`/api/teams/${id}/invitations`, {
              json: { email: `to${++count}@example.org`, role: 'viewer' },
            })
          ).status,
        )
      }
      return statuses
    }
    return { ...app, send }
  }

  test('come only from a verified address, even with no rate limits', async () => {
    const { send, mailTo } = await start(undefined, false)
    expect([await send(1, { verified: false }), await mailTo('to1@example.org')]).toEqual([[403], []])
    expect(await (await start(false)).send(1, { verified: false })).toEqual([201])
  })

  test('by new accounts share one allowance, and leave that of the others alone', async () => {
    const { send, db } = await start({ byNewAccount: 2, byAllNewAccounts: 3, byAccount: 2, byAll: 6 })
    expect([await send(3), await send(2), await send(1)]).toEqual([[201, 201, 429], [201, 429], [429]])
    expect([await send(3, { days: 8 }), await send(2, { days: 8 })]).toEqual([
      [201, 201, 429],
      [201, 429],
    ])
    expect(await db.selectFrom('teamInvitations').select('id').execute()).toHaveLength(6)
  })
})
