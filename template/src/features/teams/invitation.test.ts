import { expect, test } from 'vitest'
import { startTestApp } from '../../test-app.ts'
import { startTeam } from './test-team.ts'
import { teamWords } from './words.ts'

test('an invitation says who invites, to what and as what, and its link lets the person in', async () => {
  const app = await startTestApp({ APP_NAME: 'Example App' })
  const [owner, invited] = [await app.signUp(), await app.signUp()]
  const { email } = invited.user
  const { teamId } = await startTeam(app, owner)
  await app.services.db.updateTable('users').set({ emailVerified: true }).execute()
  await owner
    .post('/api/teams/:teamId/invitations', { params: { teamId }, json: { email, role: 'editor' } })
    .orThrow()

  const mail = (await app.mailTo(email)).find(
    ({ subject }) => subject === `You are invited to ${teamWords.a}`,
  )
  expect(mail?.text).toContain('User 1 invites you to “A team” at Example App, as an editor.')
  const { data } = await invited.post('/api/invitations/accept', { json: { token: mail?.token ?? '' } })
  expect(data).toMatchObject({ id: teamId, role: 'editor' })
})
