import { type Browser, type BrowserContextOptions, chromium, type Page } from '@playwright/test'
import { afterAll, beforeAll, onTestFinished } from 'vitest'
import { findBrowser } from '../../cli/src/browser/index.ts'

/** Runs one Chromium for a test file. The function it gives opens a page, whose console errors fill `complaints`. */
export function useBrowser() {
  let browser: Browser
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: await findBrowser() })
  }, 300_000)
  afterAll(() => browser?.close())
  return async (options?: BrowserContextOptions): Promise<{ page: Page; complaints: string[] }> => {
    const page = await browser.newPage(options)
    onTestFinished(() => page.close())
    const complaints: string[] = []
    page.on(
      'console',
      (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()),
    )
    page.on('pageerror', (error) => complaints.push(error.message))
    return { page, complaints }
  }
}
