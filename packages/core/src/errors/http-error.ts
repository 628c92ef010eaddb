import { STATUS_CODES } from 'node:http'
import type { HeaderInit } from '@firesteel/headers'

/** What an error may carry beside its status and message. */
export interface ErrorOptions {
  /** Sent as `error_type`. */
  type?: string | undefined
  /** Sent as `error_code`: a stable name that clients may switch on. */
  code?: string | undefined
  metadata?: Record<string, unknown> | undefined
  /** Headers for the reply, such as `Retry-After`. */
  headers?: HeaderInit | undefined
  /** The error behind this one. It is logged, and never sent in production. */
  cause?: unknown
  /** The raw value that was rejected, for catchers. It is neither sent nor logged. */
  input?: unknown
  /** Whether production replies show the message and metadata. By default only below 500. */
  expose?: boolean | undefined
}

/** The JSON of every error reply. */
export interface ErrorBody<Status extends number = number> {
  error: string
  message: string
  status: Status
  error_type: string
  error_code: string
  metadata: Record<string, unknown>
  timestamp: string
}

const statusTypes: Record<number, string> = { 500: 'internal_error' }

export function reasonOf(status: number): string {
  return STATUS_CODES[status] ?? 'Error'
}

function typeOf(status: number): string {
  statusTypes[status] ??= reasonOf(status).toLowerCase().replace(/\W+/g, '_')
  return statusTypes[status]
}

/** An error with a status. Return it or throw it; extend it for errors of your own. */
export class HttpError<Status extends number = number> extends Error {
  readonly status: Status
  readonly type: string
  readonly code: string
  readonly metadata: Record<string, unknown>
  readonly #options: ErrorOptions

  constructor(status: Status, message: string = reasonOf(status), options: ErrorOptions = {}) {
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(`An HttpError needs a status from 400 to 599, not ${status}.`)
    }
    // A 4xx is the client's fault, and capturing a stack would cost more than the rest of its reply.
    const frames = Error.stackTraceLimit
    if (status < 500) Error.stackTraceLimit = 0
    super(message, options.cause === undefined ? undefined : { cause: options.cause })
    Error.stackTraceLimit = frames
    this.name = new.target.name
    this.status = status
    this.type = options.type ?? typeOf(status)
    this.code = options.code ?? this.type.toUpperCase()
    this.metadata = options.metadata ?? {}
    this.#options = options
  }

  get headers(): HeaderInit | undefined {
    return this.#options.headers
  }

  /** The raw value that was rejected, if the error is about one. */
  get input(): unknown {
    return this.#options.input
  }

  /** Whether production replies show the message and metadata. */
  get expose(): boolean {
    return this.#options.expose ?? this.status < 500
  }
}

export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message
  return typeof thrown === 'string' ? thrown : 'A value that is not an Error was thrown'
}

/** Whatever was thrown, as an HttpError: anything foreign is a 500 that keeps it as the cause. */
export function toHttpError(thrown: unknown): HttpError {
  return thrown instanceof HttpError ? thrown : new HttpError(500, messageOf(thrown), { cause: thrown })
}
