import { expectAccessible } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'
import { mailTo, openMailedLink, verifyAddress } from './support/mail.ts'
import { refuseAsStale, signIn, signOut } from './support/signing-in.ts'

test('verifies the address, then moves to another @mail', async ({ page, account }) => {
  await page.goto('/account')
  await expect(page.getByText('Yours is not verified yet.')).toBeVisible()
  await verifyAddress(page, account.email)
  await page.goto('/account')
  await expect(page.getByText('Yours is verified.')).toBeVisible()

  const moved = `moved-${account.email}`
  await page.getByLabel('New address').fill(moved)
  await page.getByRole('button', { name: 'Change address' }).click()
  await expect(page.getByText(`A link is on its way to ${moved}`)).toBeVisible()
  await signOut(page)
  await openMailedLink(page, moved, 'Confirm your new email address')
  await expect(page.getByText('Sign in with your old address')).toBeVisible()
  await page.getByRole('link', { name: 'Sign in to go on' }).click()
  await signIn(page, account.email, account.password)
  await page.getByRole('button', { name: 'Use this address' }).click()
  await page.getByRole('link', { name: 'Back to your account' }).click()
  await expect(page.getByText(`Signed in as First (${moved})`)).toBeVisible()
  expect(await mailTo(page, account.email, 'Your email address was changed')).toContain(moved)
})

test('confirms the password in place to ask for a new address, then cancels that @mail', async ({
  page,
  account,
  expectError,
}) => {
  expectError(/40[03]/)
  await page.goto('/account')
  const moved = `moved-${account.email}`
  await page.getByLabel('New address').fill(moved)
  await expect(page.getByText('No tokens yet.')).toBeVisible()
  await refuseAsStale(page, '/api/accounts/change-email')
  await page.keyboard.press('Enter')
  await expect(page.getByRole('dialog').getByLabel('Password')).toBeFocused()
  await expectAccessible(page)
  await page.keyboard.insertText(account.password)
  await page.keyboard.press('Enter')

  await mailTo(page, moved, 'Confirm your new email address')
  await page.getByRole('button', { name: 'Cancel the change' }).click()
  await expect(page.getByRole('form', { name: 'Pending change' })).toBeHidden()
  await openMailedLink(page, moved, 'Confirm your new email address')
  await expect(page.getByRole('alert')).toContainText('has been used')
})

test('resets a forgotten password, with a link that works once @mail', async ({
  page,
  account,
  expectError,
}) => {
  expectError(/400/)
  await page.goto('/')
  await signOut(page)
  await page.goto('/account?q=a#top')
  await page.getByRole('link', { name: 'Forgot your password?' }).click()
  await page.getByRole('form', { name: 'Send a link' }).getByLabel('Email').fill(account.email)
  await page.getByRole('button', { name: 'Send a link' }).click()
  await expect(page.getByText('a link is on its way')).toBeVisible()

  // Signed in meanwhile, as on another tab.
  await page.request.post('/api/accounts/login', { data: account })
  const tab = await page.context().newPage()
  await openMailedLink(tab, account.email, 'Reset your password')
  await expect(tab).toHaveURL('/reset-password')
  await tab.reload()
  await tab.getByLabel('New password').fill('a newer password')
  await tab.getByRole('button', { name: 'Set password' }).click()
  await expect(tab.getByText('Your password has been changed.')).toBeVisible()
  await openMailedLink(page, account.email, 'Reset your password')
  await expect(page.getByRole('alert')).toContainText('has been used')
  await expectAccessible(page)

  await tab.getByRole('link', { name: 'Sign in with it' }).click()
  await signIn(tab, account.email, 'a newer password')
  await expect(tab.getByText('Signed in as First')).toBeVisible()
  await expect(tab).toHaveURL('/account?q=a#top')
})

test('says so where mail is not set up @no-mail @local', async ({ page }) => {
  await page.goto('/forgot-password')
  await expect(page.getByText('Password reset is not set up')).toBeVisible()
  await page.goto('/account')
  await expect(page.getByText('Mail is not set up')).toBeVisible()
})
