import { expect, test } from 'vitest'
import { z } from 'zod'
import { describeEngines } from '../../db/test/engines.ts'
import { issuesOf, migrating, startOwnApp, withTeams } from './own-app.ts'

const columns = migrating(async (db) => {
  const add = (table, name, type, more = (column) => column) =>
    db.schema.alterTable(table).addColumn(name, type, more).execute()
  await add('users', 'companyName', 'text')
  await add('users', 'newsletter', 'boolean', (column) => column.notNull().defaultTo(false))
  await add('users', 'bornOn', 'date')
  await add('users', 'plan', 'text', (column) => column.notNull().defaultTo('free'))
  await add('users', 'billingKey', 'text', (column) => column.defaultTo('hidden'))
  await add('teams', 'seats', 'integer')
  await add('teams', 'kind', 'text')
})
const fields = {
  companyName: { schema: z.string().min(2), atRegistration: true },
  newsletter: { schema: z.boolean().default(false), atRegistration: true, label: 'Send me news' },
  bornOn: { schema: z.iso.date().nullable() },
  plan: {},
}
const teamFields = {
  seats: { schema: z.int().min(1).nullable(), atRegistration: true },
  kind: { schema: z.enum(['hall', 'club']), atRegistration: true },
}

describeEngines('fields of an app', (engine) => {
  const start = (more = {}) =>
    startOwnApp(engine, { fields, features: [withTeams({ fields: teamFields }), columns], ...more })

  test('are asked for at registration, shown and changed, but for those that only the app sets', async () => {
    const { api, register, signUp, signIn } = await start()
    expect((await api.get('/api/accounts/policy')).data.fields).toMatchObject([
      { name: 'companyName', label: 'Company name', kind: 'text', required: true, atRegistration: true },
      { name: 'newsletter', label: 'Send me news', kind: 'checkbox', required: true, initial: false },
      { name: 'bornOn', kind: 'date', required: false, atRegistration: false },
    ])
    expect(issuesOf(await register())).toEqual(['companyName'])
    const owner = await signUp({ companyName: 'Acme', newsletter: true, plan: 'gold', emailVerified: true })
    const { id, email, name } = owner.user
    const whole = {
      id,
      email,
      name,
      emailVerified: false,
      companyName: 'Acme',
      newsletter: true,
      bornOn: null,
      plan: 'free',
    }
    expect(owner.user).toEqual(whole)

    const change = (json) => owner.patch('/api/accounts/me', { json })
    expect((await change({ bornOn: '1990-01-31', plan: 'gold', passwordHash: '' })).data).toEqual({
      ...whole,
      bornOn: '1990-01-31',
    })
    expect((await change({ bornOn: null })).data).toEqual(whole)
    expect((await change({})).data).toEqual(whole)
    expect(issuesOf(await change({ companyName: 'A' }))).toEqual(['companyName'])
    expect((await (await signIn(owner.user)).get('/api/accounts/session')).data).toEqual({ user: whole })
  })

  test.each([
    ['text', z.string().default('d').nullable()],
    ['text', z.string().default('d').optional()],
    ['text', z.string().prefault('d')],
    [
      'text',
      z
        .string()
        .default('d')
        .transform((text) => text.trim()),
    ],
    [
      'text',
      z
        .string()
        .refine(async () => true)
        .nullable(),
    ],
    ['choice', z.union([z.literal('kept'), z.literal('d')]).default('d')],
    ['choice', z.enum(['kept', 'd']).meta({ id: 'Keeping' }).nullable()],
    [undefined, z.array(z.string()).or(z.string()).optional()],
  ])('a change that leaves out a field of kind %s keeps its value (%#)', async (kind, schema) => {
    const { api, signUp } = await start({ fields: { companyName: { schema, atRegistration: true } } })
    const owner = await signUp({ companyName: 'kept' })
    expect((await owner.patch('/api/accounts/me', { json: { name: 'B' } })).data.companyName).toBe('kept')
    expect((await api.get('/api/accounts/policy')).data.fields[0]?.kind).toBe(kind)
  })

  test('a stored value that is older than its schema is still shown', async () => {
    const { db, signUp } = await start()
    const owner = await signUp({ companyName: 'Acme' })
    await db.updateTable('users').set({ companyName: null }).execute()
    expect((await owner.get('/api/accounts/me')).data.companyName).toBeNull()
  })

  test('a team has them too', async () => {
    const { signUp } = await start()
    const owner = await signUp({ companyName: 'Acme' })
    expect((await owner.get('/api/teams/policy')).data.fields).toMatchObject([
      { kind: 'number', required: false },
      { kind: 'choice', choices: ['hall', 'club'], required: true },
    ])
    expect(issuesOf(await owner.post('/api/teams', { json: { name: 'A' } }))).toEqual(['kind'])
    const team = await owner.post('/api/teams', { json: { name: 'A', kind: 'hall' } }).orThrow()
    await owner.patch(`/api/teams/${team.id}`, { json: { seats: 40 } }).orThrow()
    expect((await owner.get('/api/teams')).data.items).toEqual([
      { id: team.id, name: 'A', role: 'owner', kind: 'hall', seats: 40 },
    ])
  })

  test.each([
    [{ shoeSize: {} }, /shoeSize.*cannot be read.*migration/s],
    [{ passwordHash: {} }, /"passwordHash" cannot be a field of users/],
    [{ plan: { atRegistration: true } }, /plan of users .* needs a schema/],
  ])('%j stops the launch', async (fields, message) => {
    await expect(start({ fields })).rejects.toThrow(message)
  })
})
