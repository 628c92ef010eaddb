import { expect, test } from 'vitest'
import { scaffoldApp } from './support/apps.ts'

test('a scaffolded app passes its browser tests on its production build', async () => {
  const app = await scaffoldApp()
  expect(await app.browserTests([], { E2E_TARGET: 'production' })).toBeGreaterThan(4)
})
