import { readFileSync } from 'node:fs'
import { defineConfig } from 'vitest/config'
import { BaseSequencer, type TestSpecification } from 'vitest/node'
import { common } from './vitest.config.ts'

/** The files that run whole suites or many cases come first, so that none is left to run alone at the end. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLong = ({ moduleId }: TestSpecification): number =>
      Number(
        /browserTests|unitTests|vitest\.mjs|freshClone|prepareRuns|startPausingApp/.test(
          readFileSync(moduleId, 'utf8'),
        ),
      )
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a))
  }
}

export default defineConfig({
  ...common,
  test: {
    ...common.test,
    include: ['packages/*/{src,test}/**/*.slow.ts', 'e2e/**/*.slow.ts'],
    globalSetup: ['e2e/support/run-folder.ts'],
    sequence: { sequencer: LongestFirst },
    // Each of these files starts processes of its own. The third fills the time that the others wait.
    maxWorkers: 3,
    testTimeout: 900_000,
    hookTimeout: 600_000,
    teardownTimeout: 120_000,
  },
})
