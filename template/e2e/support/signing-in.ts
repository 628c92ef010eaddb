import { expect, type Page } from '@playwright/test'

export async function signIn(page: Page, email: string, password: string): Promise<void> {
  const form = page.getByRole('form', { name: 'Sign in', exact: true })
  await form.getByLabel('Email').fill(email)
  await form.getByLabel('Password').fill(password)
  await form.getByRole('button').click()
}

export async function expectSignedOut(page: Page): Promise<void> {
  await expect(page).toHaveURL('/')
  await expect(page.getByRole('banner').getByRole('link', { name: 'Sign in' })).toBeVisible()
}

/** Has the next call to this path refused, as it is ten minutes after signing in. */
export async function refuseAsStale(page: Page, path: string): Promise<void> {
  const json = { error_code: 'SIGN_IN_AGAIN', message: 'Sign in again.', metadata: {} }
  await page.route(path, (route) => route.fulfill({ status: 403, json }), { times: 1 })
}

/** Signs out, and asks for the account page again. */
export async function signOut(page: Page): Promise<void> {
  await page.getByRole('button', { name: 'Sign out' }).click()
  await expectSignedOut(page)
  await page.goto('/account')
}
