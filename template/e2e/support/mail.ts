import { expect, type Page } from '@playwright/test'

/** A mail as the mailbox lists it. Fetch an attachment's `url` with `page.request`. */
interface ListedMail {
  subject: string
  text: string
  cc?: string[]
  bcc?: string[]
  replyTo?: string[]
  headers?: Record<string, string>
  attachments?: { filename: string; type: string; size: number; url: string }[]
}

/** Waits for the newest mail or copy to an address with this subject. Tag the test `@mail`. */
export async function findMail(page: Page, to: string, subject: string): Promise<ListedMail> {
  let found: ListedMail | undefined
  await expect(async () => {
    const answer = await page.request.get(process.env.E2E_MAILBOX ?? '/mailbox.json', { params: { to } })
    const { items }: { items: ListedMail[] } = await answer.json()
    found = items.find((mail) => mail.subject === subject)
    expect(found, `a mail called "${subject}"`).toBeDefined()
  }).toPass({ timeout: 45_000 })
  return found ?? { subject, text: '' }
}

/** The text of that mail. */
export async function mailTo(page: Page, to: string, subject: string): Promise<string> {
  return (await findMail(page, to, subject)).text
}

export async function openMailedLink(page: Page, to: string, subject: string): Promise<void> {
  await page.goto(/http\S+token=\S+/.exec(await mailTo(page, to, subject))?.[0] ?? '/no-link')
}

export async function verifyAddress(page: Page, email: string): Promise<void> {
  await openMailedLink(page, email, 'Verify your email address')
  await page.getByRole('button', { name: 'Verify my address' }).click()
  await expect(page.getByText('Your address is verified.')).toBeVisible()
}
