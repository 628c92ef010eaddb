import { expectAccessible, tabTo } from './support/accessibility.ts'
import { expect, test } from './support/fixtures.ts'
import { expectSignedOut, signIn } from './support/signing-in.ts'

test.describe('a new visitor', () => {
  test.use({ signedIn: false })

  test('registers by keyboard alone, and goes on to the page they asked for', async ({
    page,
    account,
    expectError,
  }) => {
    expectError(/400/)
    await page.goto('/account?q=a#top')
    await tabTo(page.getByRole('link', { name: 'Create an account' }))
    await page.keyboard.press('Enter')

    for (const [label, text] of Object.entries({
      Name: account.name,
      Email: account.email,
      Password: 'short',
    })) {
      await tabTo(page.getByLabel(label))
      await page.keyboard.insertText(text)
    }
    await tabTo(page.getByRole('button', { name: 'Create account' }))
    await page.keyboard.press('Enter')
    await expect(page.getByLabel('Password')).toHaveAccessibleDescription(/must be at least 8/)
    await expect(page.getByLabel('Password')).toBeFocused()
    await expectAccessible(page)

    await page.keyboard.type(' no longer')
    await page.keyboard.press('Enter')
    await expect(page).toHaveURL('/account?q=a#top')
    await expect(page.locator('main:focus-visible')).toHaveCSS('outline-style', 'none')
    await expect(page.getByText(account.email)).toBeVisible()
  })
})

test('signs out, is told of a wrong password, and signs in', async ({ page, account, expectError }) => {
  expectError(/401/)
  await page.goto('/account')
  await page.getByRole('button', { name: 'Sign out' }).click()
  await expectSignedOut(page)
  await page.getByRole('link', { name: 'Sign in' }).click()

  await signIn(page, account.email, 'not the password')
  await expect(page.getByRole('alert')).toHaveText('The email or the password is wrong.')
  await expectAccessible(page)

  await signIn(page, account.email, account.password)
  await expect(page.getByRole('heading', { name: 'Welcome, First' })).toBeVisible()
  await page.goto('/account')
  await expect(page.getByRole('list', { name: 'Security events' })).toContainText(/wrong password/i)
})

test('a page in use keeps its sign-in from going idle', async ({ page }) => {
  await page.clock.install()
  await page.goto('/')
  await expect(page.getByRole('button', { name: 'Sign out' })).toBeVisible()
  await page.clock.fastForward('06:00')
  const called = page.waitForResponse('/api/accounts/me')
  await page.keyboard.press('Tab')
  expect((await called).ok()).toBe(true)
})

test('a sign-in that has ended leads to the sign-in page and back', async ({
  page,
  context,
  account,
  expectError,
}) => {
  expectError(/401/)
  await page.goto('/account?kept=1#top')
  await expect(page.getByText('No tokens yet.')).toBeVisible()
  await context.clearCookies()
  await page.getByLabel('Token name').fill('Too late')
  await page.getByRole('button', { name: 'Create token' }).click()

  await signIn(page, account.email, account.password)
  await expect(page).toHaveURL('/account?kept=1#top')
})

test('changing the password ends other sign-ins, and tokens', async ({
  page,
  request,
  account,
  expectError,
}) => {
  expectError(/400/)
  const { email, password } = account
  await expect(await request.post('/api/accounts/login', { data: { email, password } })).toBeOK()
  await expect(await request.post('/api/accounts/tokens', { data: { name: 'Backups' } })).toBeOK()

  await page.goto('/account')
  await expect(page.getByRole('list', { name: 'API tokens' })).toContainText('Backups')
  await expect(page.getByLabel('Revoke all API tokens too')).toBeChecked()
  await page.getByLabel('Current password').fill('not the password')
  await page.getByLabel('New password').fill('another long password')
  await page.getByRole('button', { name: 'Change password' }).click()
  await expect(page.getByLabel('Current password')).toHaveAttribute('aria-invalid', 'true')

  await page.getByLabel('Current password').fill(password)
  await page.getByRole('button', { name: 'Change password' }).click()
  await expect(page.getByText('Your password has been changed.')).toBeVisible()
  await expect(page.getByText('No tokens yet.')).toBeVisible()
  expect((await request.get('/api/accounts/me')).status()).toBe(401)
  await expect(await page.request.get('/api/accounts/me')).toBeOK()
})

test('a read-only token reads until it is revoked', async ({ page, request }) => {
  await page.goto('/account')
  await page.getByLabel('Token name').fill('Backups')
  await page.getByLabel('Read-only').check()
  await page.getByRole('button', { name: 'Create token' }).click()
  const headers = { authorization: `Bearer ${await page.getByLabel('Your new token').inputValue()}` }
  await expect(await request.get('/api/accounts/me', { headers })).toBeOK()
  expect((await request.patch('/api/accounts/me', { headers, data: { name: 'Other' } })).status()).toBe(403)
  await expect(page.getByRole('list', { name: 'API tokens' })).toContainText(
    /Backups.*Read-only.*Expires.*Last used/,
  )
  await expectAccessible(page)

  await page.getByRole('button', { name: 'Revoke Backups' }).click()
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click()
  await expect(page.getByText('No tokens yet.')).toBeVisible()
  expect((await request.get('/api/accounts/me', { headers })).status()).toBe(401)
})

test('changes the name, and signs another device out', async ({
  page,
  request,
  account: { email, password },
}) => {
  await page.goto('/account')
  await page.getByLabel('Your name').fill('<b>Renamed</b>')
  await page.getByRole('button', { name: 'Change name' }).click()
  await expect(page.getByRole('banner')).toContainText('<b>Renamed</b>')

  const headers = { 'user-agent': 'Mozilla/5.0 (Android 15; Mobile; rv:140.0) Gecko/140.0 Firefox/140.0' }
  await expect(await request.post('/api/accounts/login', { data: { email, password }, headers })).toBeOK()
  await page.getByRole('button', { name: 'Disconnect Firefox on Android' }).click()
  await page.getByRole('dialog').getByRole('button', { name: 'Disconnect' }).click()
  await expect(page.getByRole('list', { name: 'Devices' }).getByRole('listitem')).toHaveText([/This device/])
  expect((await request.get('/api/accounts/me')).status()).toBe(401)
})

test('deletes the account', async ({ page, request, account: { email, password }, expectError }) => {
  // The live lists may ask again before the page has gone.
  expectError(/401.*\/api\/accounts\//)
  await page.goto('/account')
  await page.getByRole('button', { name: 'Delete my account' }).click()
  await expect(page.getByRole('list', { name: 'What goes' })).toBeVisible()
  await expectAccessible(page)
  await page.getByRole('dialog').getByLabel('Password').fill(password)
  await page.getByRole('button', { name: 'Delete for good' }).click()

  await expectSignedOut(page)
  expect((await request.post('/api/accounts/login', { data: { email, password } })).status()).toBe(401)
})
