/** Why the app cannot start: every fault that was found, not only the first. */
export class LaunchError extends Error {
  override readonly name = 'LaunchError'
  declare readonly faults: readonly string[]

  constructor(faults: readonly string[]) {
    super(`The app cannot start:\n${faults.map((fault) => `  - ${fault}`).join('\n')}`)
    // Not enumerable, or Node.js would print each fault twice.
    Object.defineProperty(this, 'faults', { value: faults })
  }
}
