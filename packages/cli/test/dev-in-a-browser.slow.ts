import { expect as expectInPage } from '@playwright/test'
import { expect, onTestFinished, test } from 'vitest'
import { useBrowser } from '../../core/test/browser.ts'
import { FixtureApp } from './fixture-app.ts'

const openPage = useBrowser()
const shows = expectInPage.configure({ timeout: 60_000 })

test.each([[[]], [['--https']]])(
  'dev %j updates an open page, and shows it each fault until it is mended',
  async (flags) => {
    const app = new FixtureApp()
    onTestFinished(() => app.remove())
    const { url, run } = await app.dev(flags)
    const { page } = await openPage({ ignoreHTTPSErrors: true })
    const connected = () => page.waitForEvent('console', (message) => message.text() === '[vite] connected.')
    const [body, overlay] = [page.locator('body'), page.locator('vite-error-overlay')]

    await Promise.all([connected(), page.goto(url)])
    await shows(body).toHaveText('First page')
    await Promise.all([connected(), app.edit('src/web/main.ts', 'First', 'Second')])
    await shows(body).toHaveText('Second page')

    app.edit('src/version.ts', "'one'", '= 1')
    await shows(overlay).toContainText('src/version.ts:1:24: Unexpected token')
    await Promise.all([connected(), app.edit('src/version.ts', '= 1', "'one'")])
    await shows(overlay).toHaveCount(0)

    app.edit('src/version.ts', "'one'", 'missing')
    await shows(overlay).toContainText('missing is not defined')
    await page.reload()
    await shows(body).toContainText('src/version.ts:1:')
    await Promise.all([connected(), app.edit('src/version.ts', 'missing', "'one'")])
    await shows(body).toHaveText('Second page')

    app.edit('src/web/show.ts', 'import type { App }', 'import { type App, createApp }')
    app.edit('src/web/show.ts', 'export type Api', 'console.log(createApp)\nexport type Api')
    await shows(overlay).toContainText('Server code would reach the browser')
    expect(run.output).toMatch(/src\/web\/show\.ts\n {2}imports src\/app\.ts/)
  },
)
