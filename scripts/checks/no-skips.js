/** A Vitest reporter that fails the run if any test was skipped. CI uses it. */
export default class NoSkips {
  /** @param {readonly import('vitest/node').TestModule[]} modules */
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')])
    if (skipped.length === 0) return
    const lines = skipped.map((test) => `  ${test.module.relativeModuleId} > ${test.fullName}`)
    console.error(`CI may not skip a test, and skipped these:\n${lines.join('\n')}`)
    process.exitCode = 1
  }
}
