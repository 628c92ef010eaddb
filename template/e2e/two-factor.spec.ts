import { TOTP } from 'otpauth'
import { expectAccessible } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'
import { verifyAddress } from './support/mail.ts'
import { refuseAsStale, signIn, signOut } from './support/signing-in.ts'

test('turns codes on, then needs one to sign in @mail', async ({ page, account, expectError }) => {
  expectError(/40[013]/)
  await verifyAddress(page, account.email)
  await page.goto('/account')
  await page.getByRole('button', { name: 'Set up codes' }).click()
  await expect(page.getByRole('img', { name: 'QR code' })).toBeVisible()
  await expectAccessible(page)
  const app = new TOTP({ secret: await page.getByLabel('Key', { exact: true }).inputValue() })
  const first = app.generate()
  await page.getByLabel('First code').fill(first)
  await refuseAsStale(page, '/api/accounts/two-factor')
  await page.getByRole('button', { name: 'Turn on' }).click()
  const dialog = page.getByRole('dialog')
  await dialog.getByLabel('Password').fill(account.password)
  await dialog.getByRole('button', { name: 'Confirm' }).click()
  await expect(page.getByLabel('Your recovery codes')).toBeVisible()

  const tab = await page.context().newPage()
  await tab.goto('/account')
  await tab.getByRole('button', { name: 'Replace recovery codes' }).click()
  await tab.getByRole('dialog').getByRole('button', { name: 'Replace recovery codes' }).click()
  const [recoveryCode = '', spareCode = ''] = (
    await tab.getByRole('textbox', { name: 'Your recovery codes' }).inputValue()
  ).split('\n')
  await tab.close()
  await expect(page.getByText('no longer work')).toBeVisible()
  await expect(page.getByLabel('Your recovery codes')).toBeHidden()

  async function give(code: string) {
    await page.getByRole('textbox', { name: 'Code' }).fill(code)
    await page.getByRole('button', { name: 'Go on' }).click()
  }
  await signOut(page)
  await signIn(page, account.email, account.password)
  await give(first)
  await expect(page.getByRole('alert')).toHaveText('is wrong, or has been used')
  await give(app.generate({ timestamp: Date.now() + 30_000 }))
  await expect(page.getByText('Recovery codes left: 10')).toBeVisible()

  await signOut(page)
  await signIn(page, account.email, account.password)
  await give(recoveryCode)
  await expect(page.getByText('Recovery codes left: 9')).toBeVisible()
  await page.getByRole('button', { name: 'Turn off' }).click()
  await refuseAsStale(page, '/api/accounts/two-factor')
  await dialog.getByRole('button', { name: 'Turn off' }).click()
  await dialog.getByLabel('Password').fill(account.password)
  await dialog.getByRole('textbox', { name: 'Code' }).fill(spareCode)
  await dialog.getByRole('button', { name: 'Confirm' }).click()
  await expect(page.getByRole('button', { name: 'Set up codes' })).toBeVisible()
})
