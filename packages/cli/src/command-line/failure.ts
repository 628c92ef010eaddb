/** A fault that the user can mend. It is shown with no stack. */
export class CommandError extends Error {
  override readonly name: string = 'CommandError'
}

/** A command line that cannot be understood. */
export class UsageError extends CommandError {
  override readonly name = 'UsageError'
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Prints why a command failed, and gives its exit status. */
export function reportFailure(error: unknown): number {
  console.error(error instanceof CommandError ? error.message : error)
  return error instanceof UsageError ? 2 : 1
}
