import type { Page } from '@playwright/test'
import { startProvider } from '../src/features/oauth/test-provider.ts'
import { expectAccessible } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'
import { signIn, signOut } from './support/signing-in.ts'

// They share the provider's one port.
test.describe.configure({ mode: 'default' })
let provider: Awaited<ReturnType<typeof startProvider>>
test.beforeAll(async () => {
  provider = await startProvider(
    `http://127.0.0.1:${process.env.E2E_PORT}`,
    Number(process.env.E2E_SPARE_PORT),
  )
})
test.afterAll(() => provider.stop())
test.use({ signedIn: false })

async function beAtProvider(page: Page, who: string) {
  await page.getByLabel('Who').fill(who)
  await page.keyboard.press('Enter')
}

async function unlink(page: Page) {
  await page.getByRole('button', { name: 'Unlink Test ID' }).click()
  await page.getByRole('dialog').getByRole('button', { name: 'Unlink' }).click()
}

test('registers through a provider, and cannot unlink it before setting a password @local', async ({
  page,
  account,
  expectError,
}) => {
  expectError(/409/)
  await page.goto('/account')
  await expect(page.getByRole('button', { name: 'Continue with Test ID' })).toBeVisible()
  await expectAccessible(page)
  await page.getByRole('button', { name: 'Continue with Test ID' }).click()
  await beAtProvider(page, account.email)
  await expect(page.getByText(`Signed in as Visitor (${account.email})`)).toBeVisible()

  await unlink(page)
  await expect(page.getByRole('alert')).toContainText('your last way to sign in')
  await page.getByRole('button', { name: 'Cancel' }).click()
  await page.getByLabel('New password').fill(account.password)
  await page.getByRole('button', { name: 'Set password' }).click()
  await expect(page.getByText('Your password has been changed.')).toBeVisible()
  await unlink(page)
  await expect(page.getByText('Not linked')).toBeVisible()
})

test('a visit that begins at localhost ends there @local', async ({ page, account, expectError }) => {
  expectError(/400/)
  const address = `http://localhost:${process.env.E2E_PORT}/account?q=a#top`
  await page.goto(address)
  await page.getByRole('button', { name: 'Continue with Test ID' }).click()
  await beAtProvider(page, account.email)
  await expect(page.getByText(`Signed in as Visitor (${account.email})`)).toBeVisible()
  await expect(page).toHaveURL(address)
})

test('an account with the same address is entered only once its owner has linked it @local', async ({
  page,
  request,
  account,
  expectError,
}) => {
  expectError(/40[19]/)
  await expect(await request.post('/api/accounts/register', { data: account })).toBeOK()
  await page.goto('/account')
  await page.getByRole('button', { name: 'Continue with Test ID' }).click()
  await beAtProvider(page, account.email)
  await expect(page.getByRole('alert')).toContainText('already has an account')

  await page.getByRole('link', { name: 'Go back' }).click()
  await signIn(page, account.email, account.password)
  await page.getByRole('button', { name: 'Link', exact: true }).click()
  await expect(page.getByText(`Linked as ${account.email}`)).toBeVisible()

  await signOut(page)
  await page.getByRole('button', { name: 'Continue with Test ID' }).click()
  await expect(page.getByText('Signed in as First')).toBeVisible()
})
