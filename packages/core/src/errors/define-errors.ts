import { type ErrorOptions, HttpError } from './http-error.ts'

/** One member of a family of errors. */
export interface ErrorDefinition {
  status: number
  /** The message, or a function that writes it from the error's metadata. */
  message: string | ((metadata: never) => string)
  type?: string
  /** By default the member's name in capitals: `OutOfStock` gives `OUT_OF_STOCK`. */
  code?: string
  expose?: boolean
}

type ErrorClass<Definition extends ErrorDefinition> = Definition['message'] extends (
  metadata: infer Metadata,
) => string
  ? new (
      metadata: Metadata,
      options?: ErrorOptions,
    ) => HttpError<Definition['status']> & { readonly metadata: Metadata }
  : new (
      metadata?: Record<string, unknown>,
      options?: ErrorOptions,
    ) => HttpError<Definition['status']>

function defineError(name: string, { status, message, code, ...rest }: ErrorDefinition): unknown {
  const defaults = { ...rest, code: code ?? name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toUpperCase() }
  class Member extends HttpError {
    constructor(metadata: Record<string, unknown> = {}, options?: ErrorOptions) {
      const text = typeof message === 'string' ? message : message(metadata as never)
      super(status, text, { ...defaults, ...options, metadata })
    }
  }
  return Object.defineProperty(Member, 'name', { value: name })
}

/** Defines a family of error classes in one call. Each can be returned, thrown and caught by class. */
export function defineErrors<const Family extends Record<string, ErrorDefinition>>(
  family: Family,
): { [Name in keyof Family]: ErrorClass<Family[Name]> } {
  const classes = Object.entries(family).map(([name, member]) => [name, defineError(name, member)])
  return Object.fromEntries(classes)
}
