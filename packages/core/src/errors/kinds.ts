import { type ErrorOptions, HttpError, messageOf } from './http-error.ts'
import { type Faults, issuesOf, ValidationError } from './validation-error.ts'

/** Makes an error of one kind. */
export interface ErrorKind<Status extends number> {
  (message?: string, options?: ErrorOptions): HttpError<Status>
  /** Turns a foreign error into this kind, keeping it as the cause. */
  wrap(cause: unknown, message?: string): HttpError<Status>
}

function kind<Status extends number>(status: Status, defaults?: ErrorOptions): ErrorKind<Status> {
  const make = (message?: string, options?: ErrorOptions): HttpError<Status> =>
    new HttpError(status, message, defaults ? { ...defaults, ...options } : options)
  // A foreign message may hold internals, so it is taken over only where production hides it.
  const hidden = status >= 500 && !defaults?.expose
  const wrap = (cause: unknown, message?: string): HttpError<Status> =>
    make(message ?? (hidden ? messageOf(cause) : undefined), { cause })
  return Object.assign(make, { wrap })
}

const validation = Object.assign(
  (faults: Faults, options?: ErrorOptions): ValidationError => new ValidationError(faults, options),
  {
    /** Turns a foreign error into this kind, keeping it as the cause. Without `faults`, a validator's issues are shown. */
    wrap(cause: unknown, faults?: Faults): ValidationError {
      const issues = issuesOf(cause)
      return new ValidationError(faults ?? (issues.length > 0 ? issues : 'The value is not valid'), { cause })
    },
  },
)

/** The built-in kinds of error. */
export const errors = {
  badRequest: kind(400),
  validation,
  unauthorized: kind(401),
  forbidden: kind(403),
  notFound: kind(404),
  methodNotAllowed: kind(405),
  notAcceptable: kind(406),
  conflict: kind(409),
  preconditionFailed: kind(412),
  payloadTooLarge: kind(413, { type: 'payload_too_large' }),
  unsupportedMediaType: kind(415),
  tooManyRequests: kind(429),
  internal: kind(500),
  database: kind(500, { type: 'database_error' }),
  externalService: kind(500, { type: 'external_service_error' }),
  io: kind(500, { type: 'io_error' }),
  unavailable: kind(503, { expose: true }),
} as const
