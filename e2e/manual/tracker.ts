// Copied into the tutorial's app, as e2e/tutorial.spec.ts. With PICTURE set to a path, it takes the tutorial's picture.
import { expectAccessible } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'
import { mailTo, openMailedLink, verifyAddress } from './support/mail.ts'
import { newTeam } from './support/resources.ts'

test('two windows stay in step, and only its maker changes a comment', async ({
  page,
  account,
  anotherUser,
}) => {
  await verifyAddress(page, account.email)
  const { teamId } = await newTeam(page)
  const guest = await anotherUser('Second')
  const { id: assigneeId, email } = await (await guest.request.get('/api/accounts/me')).json()
  await page.request.post(`/api/teams/${teamId}/invitations`, { data: { email, role: 'editor' } })
  await openMailedLink(guest, email, 'You are invited to a team')
  await guest.getByRole('button', { name: 'Join the team' }).click()
  const bar = guest.getByRole('navigation', { name: 'Team' })
  await bar.getByRole('link', { name: 'Issues' }).click()
  await expect(bar.getByRole('link', { name: 'Comments' })).toBeHidden()
  await expect(guest.getByText('Open: 0')).toBeVisible()
  const data = { title: 'Write the release notes', status: 'open', assigneeId }
  await page.request.post(`/api/teams/${teamId}/issues`, { data })
  await expect(guest.getByText('Open: 1')).toBeVisible()
  await guest.goto(/http\S+/.exec(await mailTo(guest, email, `Assigned to you: ${data.title}`))[0])
  await page.goto(guest.url())

  const comments = (on) => on.getByRole('list', { name: 'Comments' }).getByRole('listitem')
  for (const [on, text] of [
    [page, 'Could you take this one?'],
    [guest, 'Yes, by Monday.'],
  ]) {
    await on.getByLabel('Body').fill(text)
    await on.getByRole('button', { name: 'Add comment' }).click()
    await expect(on.getByLabel('Body')).toBeEmpty()
  }
  await comments(guest).getByRole('button', { name: /^Edit/ }).click()
  await guest.getByRole('dialog').getByLabel('Body').fill('Yes, by Friday.')
  await guest.getByRole('button', { name: 'Save' }).click()
  for (const on of [page, guest])
    await expect(comments(on)).toHaveText([/^First.*this one/, /^Second.*Friday/])
  await expect(comments(page).last().getByRole('button')).toHaveCount(0)
  await expectAccessible(page)

  if (process.env.PICTURE) {
    const shots = []
    for (const on of [page, guest]) {
      await on.setViewportSize({ width: 660, height: 900 })
      shots.push(
        `<img src="data:image/png;base64,${(await on.screenshot()).toString('base64')}" style="border: 1px solid #999; border-radius: 8px">`,
      )
    }
    const frame = await (await page.context().browser().newContext()).newPage()
    await frame.setContent(
      `<body style="display: inline-flex; gap: 16px; margin: 0; padding: 8px">${shots.join('')}`,
    )
    await frame.locator('body').screenshot({ path: process.env.PICTURE })
  }
  await comments(guest)
    .getByRole('button', { name: /^Delete/ })
    .click()
  await guest.getByRole('dialog').getByRole('button', { name: 'Delete' }).click()
  await expect(comments(page)).toHaveCount(1)
})
