import { defineConfig, type ViteUserConfig } from 'vitest/config'

/** What every run of the tests has in common. */
export const common = {
  // Packages import each other's source. Tests that start a process run the build, which `npm test` makes first.
  ssr: { resolve: { conditions: ['firesteel-source', 'node'] } },
  test: {
    setupFiles: ['packages/core/test/each-file.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 10_000, interval: 10 } },
  },
} satisfies ViteUserConfig

/** These change their process for good, so each gets one of its own. */
const alone = ['packages/db/src/tracing.test.ts', 'packages/core/test/template-documents.test.ts']

const include = [
  'packages/*/{src,test}/**/*.test.ts',
  'create/{src,test}/**/*.test.ts',
  'scripts/**/*.test.ts',
]
// They need releases that Node.js 20 cannot have, which e2e/newest-releases.slow.ts installs.
if (process.env.NEWEST_RELEASES) include.push('packages/*/test/*.newest.ts')

export default defineConfig({
  test: {
    projects: [
      { ...common, test: { ...common.test, name: 'shared', include, exclude: alone, isolate: false } },
      { ...common, test: { ...common.test, name: 'alone', include: alone } },
    ],
  },
})
