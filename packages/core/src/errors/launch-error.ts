import { writeSync } from 'node:fs'
import { inspect } from 'node:util'
import { isMainThread } from 'node:worker_threads'

/** Node.js would put a line of our source and a stack around the message. Any handler of the app's own comes first. */
function exitPlainly(error: unknown): void {
  const isHandled =
    process.listenerCount('uncaughtException') > 0 || process.hasUncaughtExceptionCaptureCallback()
  if (isHandled || !(error instanceof LaunchError)) return
  writeSync(2, `${error.message}\n`)
  process.exit(1)
}

/** Why the app cannot start: every fault that was found, not only the first. It prints as its message alone. */
export class LaunchError extends Error {
  override readonly name = 'LaunchError'
  declare readonly faults: readonly string[]

  constructor(faults: readonly string[]) {
    super(`The app cannot start:\n${faults.map((fault) => `  - ${fault}`).join('\n')}`)
    // Not enumerable, or a log line would hold each fault twice.
    Object.defineProperty(this, 'faults', { value: faults })
    if (isMainThread)
      process.off('uncaughtExceptionMonitor', exitPlainly).on('uncaughtExceptionMonitor', exitPlainly)
  }

  /** @internal */
  [inspect.custom](): string {
    return this.message
  }
}
