import { afterAll, expect, test } from 'vitest'
import { FixtureApp } from './fixture-app.ts'

const app = new FixtureApp()
afterAll(() => app.remove())

test("e2e gives Playwright the browser and the arguments, and ends with Playwright's status", async () => {
  const spec = `import { expect, test } from '@playwright/test'
    test('has a browser', () => expect(process.env.BROWSER_PATH).toBe(process.execPath))
    test('fails', () => expect(1).toBe(2))`
  app.write('e2e/browser.spec.ts', spec)
  const run = (name: string) => app.firesteel(['e2e', '--grep', name], { BROWSER_PATH: process.execPath })
  expect(await run('has a browser')).toMatchObject({ status: 0, output: expect.stringContaining('1 passed') })
  expect(await run('fails')).toMatchObject({ status: 1, output: expect.stringContaining('1 failed') })
})
