// Copied into an app that has the team tracker, as e2e/tracker.spec.ts.
import { expectAccessible } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'
import { openMailedLink, verifyAddress } from './support/mail.ts'
import { pick } from './support/resources.ts'

test('two people share a tracker, until one is made a viewer and then removed', async ({
  page,
  account,
  anotherUser,
  expectError,
}) => {
  expectError(/404/)
  const section = (on, name) =>
    on.getByRole('navigation', { name: 'Team' }).getByRole('link', { name }).click()
  const [form, guest] = [page.getByRole('dialog'), await anotherUser('Second')]
  const { email } = await (await guest.request.get('/api/accounts/me')).json()
  const stranger = await anotherUser('Stranger')
  const own = await (await guest.request.post('/api/teams', { data: { name: 'Own' } })).json()
  await guest.request.post(`/api/teams/${own.id}/projects`, { data: { name: 'Private', status: 'active' } })
  const ownTab = await guest.context().newPage()
  await ownTab.goto(`/teams/${own.id}/projects`)

  await verifyAddress(page, account.email)
  await page.goto('/teams')
  await page.getByLabel('Team name').fill('Shared')
  await page.getByRole('button', { name: 'Create team' }).click()
  await page.getByLabel('Their email').fill(email)
  await page.getByRole('button', { name: 'Invite', exact: true }).click()
  await openMailedLink(guest, email, 'You are invited to a team')
  await guest.getByRole('button', { name: 'Join the team' }).click()
  await section(guest, 'Issues')
  await expect(guest.getByText('No issues yet.')).toBeVisible()

  await section(page, 'Projects')
  await page.getByRole('button', { name: 'New project' }).click()
  await form.getByLabel('Name').fill('Launch')
  await form.getByRole('button', { name: 'Add project' }).click()
  await page.getByRole('button', { name: 'New issue' }).click()
  await form.getByLabel('Title').fill('Write the notes')
  await form.getByRole('combobox', { name: 'Assignee' }).click()
  await expect(form.getByRole('option')).toHaveText(['First', 'Second'])
  await pick(form, 'Assignee', 'Second')
  await form.getByRole('button', { name: 'Add issue' }).click()
  await expect(guest.getByRole('row', { name: /Write the notes.*Launch.*Second/ })).toBeVisible()
  await expect(ownTab.getByRole('rowheader')).toHaveText(['Private'])
  await expectAccessible(guest)

  await guest.getByRole('link', { name: 'Write the notes' }).click()
  await guest.getByRole('button', { name: 'Edit', exact: true }).click()
  await guest.getByRole('dialog').getByLabel('Title').fill('Write better notes')
  await guest.getByRole('button', { name: 'Save' }).click()
  await expect(page.getByRole('link', { name: 'Write better notes' })).toBeVisible()
  await stranger.goto(guest.url())
  await expect(stranger.getByText('There is no such issue')).toBeVisible()

  await section(page, 'Team')
  await page.getByLabel('Role of Second').selectOption('viewer')
  await expect(guest.getByRole('main').getByRole('button', { name: /^(Edit|Delete|New)/ })).toHaveCount(0)
  await expect(guest.getByRole('heading', { name: 'Write better notes' })).toBeVisible()
  await section(guest, 'Issues')
  await expect(guest.getByText('Write better notes')).toBeVisible()
  await page.getByRole('button', { name: 'Remove Second' }).click()
  await form.getByRole('button', { name: 'Remove' }).click()
  await expect(guest.getByRole('alert')).toContainText('No such team')
  await expect(guest.getByText('Write better notes')).toBeHidden()
  await expect(ownTab.getByRole('rowheader')).toHaveText(['Private'])
})
