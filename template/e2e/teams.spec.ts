import { randomUUID } from 'node:crypto'
import { teamWords } from '../src/features/teams/words.ts'
import { expectAccessible } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'
import { openMailedLink, verifyAddress } from './support/mail.ts'
import { signOut } from './support/signing-in.ts'

const { one: team, many: teams, a: aTeam } = teamWords

test('makes, renames, switches between and deletes teams', async ({ page, expectError }) => {
  expectError(/40[49]/)
  for (const name of ['One', 'Two']) {
    await page.goto('/teams')
    await page.getByLabel(`${team} name`).fill(name)
    await page.getByRole('button', { name: `Create ${team}` }).click()
    await expect(page.getByRole('button', { name: `Delete ${name}` })).toBeVisible()
  }
  await page.getByLabel(`Switch ${team}`).selectOption('One')
  await expect(page.getByLabel(`${team} name`)).toHaveValue('One')
  await page.getByLabel(`${team} name`).fill('<i>Uno</i>')
  await page.getByRole('button', { name: `Rename ${team}` }).click()
  await page.getByLabel('Role of First').selectOption('viewer')
  await expect(page.getByRole('alert')).toContainText(`${aTeam} needs an owner`, { ignoreCase: true })
  await expectAccessible(page)

  await page.getByRole('button', { name: 'Delete <i>Uno</i>' }).click()
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click()
  await expect(page.getByRole('list', { name: `Your ${teams}` }).getByRole('link')).toHaveText(['Two'])
})

test('someone with no account joins by mail, and their page stops when they are removed @mail', async ({
  page,
  account,
  anotherUser,
  expectError,
}) => {
  expectError(/40[04]/)
  const { id } = await (await page.request.post('/api/teams', { data: { name: 'Shared' } })).json()
  const email = `${randomUUID()}@example.com`
  await page.goto(`/teams/${id}`)
  await expect(page.getByText('To invite people, verify your address first')).toBeVisible()
  await verifyAddress(page, account.email)
  await page.goto(`/teams/${id}`)
  await page.getByLabel('Their email').fill(email)
  await page.getByRole('button', { name: 'Invite', exact: true }).click()

  const guest = await anotherUser('Passer-by')
  await guest.goto('/')
  await signOut(guest)
  await openMailedLink(guest, email, `You are invited to ${aTeam}`)
  await expect(guest.getByText(`First has invited you to the ${team} Shared`)).toContainText('as an editor')
  await expectAccessible(guest)
  await guest.getByRole('link', { name: 'Create an account' }).click()
  await guest.getByLabel('Name').fill('Second')
  await expect(guest.getByLabel('Email')).toHaveValue(email)
  await guest.getByLabel('Password').fill('a long enough password')
  await guest.getByRole('button', { name: 'Create account' }).click()
  await guest.getByRole('button', { name: `Join the ${team}` }).click()
  await expect(guest.getByRole('list', { name: 'Members' }).getByRole('listitem')).toHaveCount(2)
  await expect(guest.getByRole('button', { name: 'Remove First' })).toBeHidden()
  await expect(page.getByText('No open invitations.')).toBeVisible()

  await page.getByRole('button', { name: 'Remove Second' }).click()
  await page.getByRole('dialog').getByRole('button', { name: 'Remove' }).click()
  await expect(guest.getByRole('alert')).toContainText(`No such ${team}`)
  await expect(guest.getByRole('list', { name: 'Members' })).toBeHidden()
  await openMailedLink(guest, email, `You are invited to ${aTeam}`)
  await expect(guest.getByRole('alert')).toContainText('has been used')
})
