import { defineConfig } from 'vitest/config'
import unit from './vitest.config.ts'

export default defineConfig({
  ...unit,
  test: {
    ...unit.test,
    include: ['packages/*/{src,test}/**/*.slow.ts', 'e2e/**/*.slow.ts'],
    globalSetup: ['e2e/support/run-folder.ts'],
    // Each of these files starts processes of its own, so more at once would only crowd them.
    maxWorkers: 2,
    testTimeout: 600_000,
    hookTimeout: 600_000,
    teardownTimeout: 120_000,
  },
})
