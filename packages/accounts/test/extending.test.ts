import { errors, json, router } from 'firesteel'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { describeEngines } from '../../db/test/engines.ts'
import { changeWaysIn, createAccount, findAccount, recentCaller, signIn } from '../src/index.ts'
import { migrating, PASSWORD, startOwnApp, withTeams } from './own-app.ts'

const diary = migrating((db) =>
  db.schema
    .createTable('diary')
    .addColumn('id', 'serial', (column) => column.primaryKey())
    .addColumn('line', 'text')
    .execute(),
)
const noting =
  (what) =>
  async (trx, { name }) => {
    await trx
      .insertInto('diary')
      .values({ line: `${what} ${name}` })
      .execute()
    if (name === `Not ${what}`) throw errors.conflict('Refused by the app.')
    return name === 'Returned' && errors.conflict('Refused by the app.')
  }
const leave = (visitor) => visitor.delete('/api/accounts/me', { json: { password: PASSWORD } })

describeEngines('an app', (engine) => {
  test('runs hooks in the transactions that make and delete accounts and teams, and a throw undoes all', async () => {
    const hooks = { onCreate: noting('made'), onDelete: noting('deleted') }
    const { db, register, signUp, mailTo, runJobs } = await startOwnApp(engine, {
      ...hooks,
      features: [withTeams(hooks), diary],
    })
    expect((await register({ name: 'Not made', email: 'no@example.com' })).status).toBe(409)
    expect([await mailTo('no@example.com'), await findAccount(db, { email: 'no@example.com' })]).toEqual([
      [],
      undefined,
    ])

    expect((await register({ name: 'Returned' })).status).toBe(409)

    const stayer = await signUp({ name: 'Not deleted' })
    const addTeam = (by, name) => by.post('/api/teams', { json: { name } })
    expect((await addTeam(stayer, 'Not made')).status).toBe(409)
    const kept = await addTeam(stayer, 'Not deleted').orThrow()
    expect([(await stayer.delete(`/api/teams/${kept.id}`)).status, (await leave(stayer)).status]).toEqual([
      409, 409,
    ])
    expect((await stayer.get('/api/teams')).data.items).toEqual([kept])

    const leaver = await signUp({ name: 'Leaver' })
    await addTeam(leaver, 'Lonely').orThrow()
    expect((await leaver.get('/api/accounts/erasure')).data.goes.at(-1)).toMatch(
      /The team “Lonely” .* no one else/,
    )
    await leave(leaver).orThrow()
    await runJobs()
    const lines = async () =>
      (await db.selectFrom('diary').select('line').orderBy('id').execute()).map(({ line }) => line)
    await expect
      .poll(lines)
      .toEqual([
        'made Not deleted',
        'made Not deleted',
        'made Leaver',
        'made Lonely',
        'deleted Leaver',
        'deleted Lonely',
      ])
  })

  test("a team's hook cannot keep a deleted account from being erased", async () => {
    const { db, signUp } = await startOwnApp(engine, {
      features: [withTeams({ onDelete: noting('deleted') }), diary],
    })
    const leaver = await signUp()
    await leaver.post('/api/teams', { json: { name: 'Not deleted' } }).orThrow()
    expect((await leave(leaver)).error.message).toBe('Refused by the app.')
    expect((await leaver.get('/api/teams')).data.items).toHaveLength(1)
    expect(await db.selectFrom('diary').selectAll().execute()).toEqual([])
  })

  test('calls a team something else', async () => {
    const words = { one: 'arena', many: 'arenas', a: 'an arena' }
    const owner = await (await startOwnApp(engine, { features: [withTeams({ words })] })).signUp()
    const { id } = await owner.post('/api/teams', { json: { name: 'A' } }).orThrow()
    expect((await owner.get(`/api/teams/${id + 1}`)).error.message).toMatch(/^No such arena/)
    expect((await owner.delete(`/api/teams/${id}/members/${owner.user.id}`)).error.message).toMatch(
      /^An arena needs an owner/,
    )
  })

  test('adds a way to sign in, which obeys the policy and counts as a way in', async () => {
    const badges = new Map()
    const badge = {
      name: 'badge',
      waysIn: [{ isOpen: async (_, id) => badges.has(id), forget: async (_, id) => badges.delete(id) }],
      routes: (services) =>
        router()
          .post(
            '/api/accounts/badge',
            { given: json(z.object({ email: z.string() })) },
            async ({ given }, request) => {
              const user = await services.db
                .transaction()
                .execute((trx) => createAccount(trx, services, { ...given, name: 'B', emailVerified: true }))
              badges.set(user.id, true)
              return signIn(services, request, { userId: user.id, holds: () => badges.has(user.id) })
            },
          )
          .delete('/api/accounts/badge', { caller: recentCaller }, ({ caller }) =>
            changeWaysIn(services, caller, 'Your badge was removed', async () =>
              badges.delete(caller.user.id),
            ),
          ),
    }
    const { api } = await startOwnApp(engine, {
      registration: { domains: ['example.com'] },
      features: [badge],
    })
    expect((await api.post('/api/accounts/badge', { json: { email: 'a@example.org' } })).status).toBe(400)
    await api.post('/api/accounts/badge', { json: { email: 'a@example.com' } }).orThrow()
    expect((await api.get('/api/accounts/me')).data.email).toBe('a@example.com')
    expect((await api.delete('/api/accounts/badge')).error.error_code).toBe('LAST_WAY_IN')
  })

  test('replaces one route and turns off another', async () => {
    const edit = (routes) =>
      routes
        .without('POST', '/api/accounts/tokens')
        .without('GET', '/api/accounts/mail')
        .get('/api/accounts/mail', () => ({ available: 'ask us' }))
    const owner = await (await startOwnApp(engine, { edit })).signUp()
    expect((await owner.post('/api/accounts/tokens', { json: { name: 'a' } })).status).toBe(405)
    expect((await owner.get('/api/accounts/tokens')).status).toBe(200)
    expect((await owner.get('/api/accounts/mail')).data).toEqual({ available: 'ask us' })
  })
})
