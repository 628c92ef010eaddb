import type { StandardSchemaV1 } from '@standard-schema/spec'
import { type ErrorOptions, HttpError } from './http-error.ts'

/** One fault in a value. `path` is dotted (`tags.0`), and empty for the value as a whole. */
export interface ValidationIssue {
  path: string
  message: string
}

/** One fault or several. Plain text is about the value as a whole. */
export type Faults = string | ValidationIssue | readonly (string | ValidationIssue)[]

const MOST_IN_MESSAGE = 5

export const MOST_ISSUES = 100

export function toIssue({ path = [], message }: StandardSchemaV1.Issue): ValidationIssue {
  return { path: path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.'), message }
}

/** The issues of an error from zod, another Standard Schema library or this framework. Any other has none. */
export function issuesOf(error: unknown): ValidationIssue[] {
  if (error instanceof ValidationError) return [...error.issues]
  const { issues } = Object(error) as { issues?: unknown }
  if (!Array.isArray(issues)) return []
  return issues
    .slice(0, MOST_ISSUES)
    .filter((issue) => typeof issue?.message === 'string' && Array.isArray(issue.path ?? []))
    .map(({ path, message }) => toIssue({ path: path ?? [], message }))
}

export function describeIssue({ path, message }: ValidationIssue): string {
  return path ? `${path}: ${message}` : message
}

/** A 400 that lists each fault in `metadata.issues`. `input` holds the value as it arrived. */
export class ValidationError extends HttpError<400> {
  readonly issues: readonly ValidationIssue[]

  constructor(faults: Faults, options: ErrorOptions = {}) {
    const issues = [faults]
      .flat()
      .map((fault) => (typeof fault === 'string' ? { path: '', message: fault } : fault))
    const more = issues.length - MOST_IN_MESSAGE
    const named = issues.slice(0, MOST_IN_MESSAGE).map(describeIssue).join('; ')
    super(400, more > 0 ? `${named}; and ${more} more` : named, {
      type: 'validation_error',
      code: 'VALIDATION_FAILED',
      ...options,
      metadata: { ...options.metadata, issues },
    })
    this.issues = issues
  }
}
