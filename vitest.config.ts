import { defineConfig } from 'vitest/config'

export default defineConfig({
  // Packages import each other's source, so a test run needs no build first.
  ssr: { resolve: { conditions: ['firesteel-source', 'node'] } },
  test: {
    include: ['packages/*/{src,test}/**/*.test.ts', 'create/{src,test}/**/*.test.ts', 'scripts/**/*.test.ts'],
    testTimeout: 30_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 10_000, interval: 10 } },
  },
})
