import { randomUUID } from 'node:crypto'
import { type BrowserContext, test as base, expect, type Page } from '@playwright/test'

export { expect }

export interface Account {
  name: string
  email: string
  password: string
}

interface Fixtures {
  /** Whether `page` starts signed in as `account`. Turn it off with `test.use({ signedIn: false })`. */
  signedIn: boolean
  account: Account
  /** Opens another browser, signed in as a new account with this name. */
  anotherUser: (name: string) => Promise<Page>
  /** Allows console errors that match. Any other console error or uncaught exception fails the test. */
  expectError: (pattern: RegExp) => void
  browserErrors: { seen: string[]; allowed: RegExp[] }
}

export const test = base.extend<Fixtures>({
  signedIn: [true, { option: true }],

  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads what a fixture needs from this pattern
  account: ({}, use) => use(newAccount('First')),

  // biome-ignore lint/correctness/noEmptyPattern: as above
  browserErrors: async ({}, use) => {
    const errors: Fixtures['browserErrors'] = { seen: [], allowed: [] }
    await use(errors)
    const unexpected = errors.seen.filter((text) => !errors.allowed.some((pattern) => pattern.test(text)))
    expect(unexpected, 'errors in the browser').toEqual([])
  },

  expectError: ({ browserErrors }, use) => use((pattern) => browserErrors.allowed.push(pattern)),

  context: async ({ context, signedIn, account, browserErrors }, use) => {
    collectErrors(context, browserErrors.seen)
    if (signedIn) await register(context, account)
    await use(context)
  },

  anotherUser: async ({ browser, browserErrors }, use) => {
    const contexts: BrowserContext[] = []
    await use(async (name) => {
      const context = await browser.newContext()
      contexts.push(context)
      collectErrors(context, browserErrors.seen)
      await register(context, newAccount(name))
      return context.newPage()
    })
    await Promise.all(contexts.map((context) => context.close()))
  },
})

function newAccount(name: string): Account {
  return { name, email: `${randomUUID()}@example.com`, password: 'a long enough password' }
}

async function register(context: BrowserContext, account: Account): Promise<void> {
  await expect(await context.request.post('/api/accounts/register', { data: account })).toBeOK()
}

function collectErrors(context: BrowserContext, seen: string[]): void {
  context.on('weberror', (error) => seen.push(String(error.error().stack)))
  context.on('console', (message) => {
    if (message.type() === 'error') seen.push(`${message.text()} (${message.location().url})`)
  })
}
