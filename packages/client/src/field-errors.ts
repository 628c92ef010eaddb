import type { ErrorBody, ValidationIssue } from 'firesteel'

/**
 * An error's messages by form field, the first for each. An issue at `tags.0` is under `tags.0` and `tags`.
 * A message that belongs to no field, as a 401's or a network failure's, is under `''`.
 */
export function fieldErrors(
  error: Pick<ErrorBody, 'message' | 'metadata'> | undefined,
): Record<string, string | undefined> {
  // With no prototype, a field named "constructor" has no error until it is given one.
  const messages: Record<string, string | undefined> = Object.create(null)
  if (!error) return messages
  const { issues } = error.metadata
  const listed: ValidationIssue[] =
    Array.isArray(issues) && issues.length > 0 ? issues : [{ path: '', message: error.message }]
  for (const { path, message } of listed) {
    const steps = String(path).split('.')
    for (; steps.length > 0; steps.pop()) messages[steps.join('.')] ??= message
  }
  return messages
}
