import { beforeEach, expect, test } from 'vitest'
import { startTeam } from '../../../../template/src/features/teams/test-team.ts'
import { PASSWORD, startTestApp } from '../../../../template/src/test-app.ts'
import { cheapenScrypt } from '../../../core/test/cheapen-scrypt.ts'

beforeEach(cheapenScrypt)

const MEMBER = '/api/teams/:teamId/members/:userId'
const INVITATIONS = '/api/teams/:teamId/invitations'

async function start() {
  const app = await startTestApp()
  const owner = await app.signUp()
  const { teamId, join } = await startTeam(app, owner)
  async function invite(email: string, by = owner) {
    await app.services.db
      .updateTable('users')
      .set({ emailVerified: true })
      .where('id', '=', by.user.id)
      .execute()
    const { id } = await by
      .post(INVITATIONS, { params: { teamId }, json: { email, role: 'editor' } })
      .orThrow()
    const mail = (await app.mailTo(email)).find(({ subject }) => subject.includes('invited'))
    return { id, json: { token: mail?.token ?? '' } }
  }
  const of = ({ user }: typeof owner) => ({ params: { teamId, userId: user.id } })
  return { ...app, owner, join, invite, of, params: { teamId } }
}

test('an invitation works once, and only for its address, which may have no account yet', async () => {
  const { signUp, invite, params } = await start()
  const stranger = await signUp()
  const { json } = await invite('user3@example.com')
  const invited = await signUp()

  expect((await stranger.post('/api/invitations/accept', { json })).status).toBe(403)
  expect((await invited.post('/api/invitations/accept', { json })).data).toEqual({
    id: params.teamId,
    name: 'A team',
    role: 'editor',
  })
  expect((await invited.post('/api/invitations/accept', { json })).status).toBe(400)
  expect((await stranger.get('/api/teams')).data).toEqual({ items: [] })
})

test('an invitation ends when it expires, is withdrawn, or its sender stops being an owner', async () => {
  const { services, signUp, owner, join, invite, of, params } = await start()
  const [invited, second] = [await signUp(), await join('owner')]
  const endings = [
    () => services.db.updateTable('teamInvitations').set({ expiresAt: new Date() }).execute(),
    (id: number) => owner.delete(`${INVITATIONS}/:id`, { params: { ...params, id } }).orThrow(),
    () => owner.patch(MEMBER, { ...of(second), json: { role: 'editor' } }).orThrow(),
  ]
  for (const end of endings) {
    const { id, json } = await invite(invited.user.email, second)
    await end(id)
    expect((await invited.post('/api/invitations/accept', { json })).status).toBe(400)
  }
})

test('only an owner manages a team, and a stranger is told that there is none', async () => {
  const { signUp, owner, join, of, params } = await start()
  for (const [visitor, status] of [
    [await join('editor'), 403],
    [await signUp(), 404],
  ] as const) {
    const results = [
      await visitor.patch('/api/teams/:teamId', { params, json: { name: 'Mine' } }),
      await visitor.delete('/api/teams/:teamId', { params }),
      await visitor.get(INVITATIONS, { params }),
      await visitor.post(INVITATIONS, { params, json: { email: 'a@example.com', role: 'owner' } }),
      await visitor.patch(MEMBER, { ...of(visitor), json: { role: 'owner' } }),
      await visitor.delete(MEMBER, of(owner)),
    ]
    expect(results.map((result) => result.status)).toEqual(Array(6).fill(status))
  }
})

test('a team keeps an owner when both leave at once', async () => {
  const { owner, join, of } = await start()
  const second = await join('owner')
  const results = await Promise.all([
    owner.delete(MEMBER, of(owner)),
    second.patch(MEMBER, { ...of(second), json: { role: 'viewer' } }),
  ])
  expect(results.filter(({ ok }) => !ok).map(({ error }) => error?.error_code)).toEqual(['LAST_OWNER'])
})

test("a deleted account's team passes to an editor, and goes with its last member", async () => {
  const { services, owner, join, params, mailTo } = await start()
  const [viewer, editor] = [await join('viewer'), await join('editor')]
  const leave = (visitor: typeof owner) =>
    visitor.delete('/api/accounts/me', { json: { password: PASSWORD } }).orThrow()

  await leave(owner)
  await expect
    .poll(async () => (await editor.get('/api/teams/:teamId', { params }).orThrow()).role)
    .toBe('owner')
  await leave(viewer)
  await leave(editor)
  await expect
    .poll(() => mailTo('').then(() => services.db.selectFrom('teams').select('id').execute()))
    .toEqual([])
})
