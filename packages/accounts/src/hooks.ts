/** Handlers return their errors, so a hook that does the same must refuse too. */
export async function runHook(outcome: unknown): Promise<void> {
  const result = await outcome
  if (result instanceof Error) throw result
}
