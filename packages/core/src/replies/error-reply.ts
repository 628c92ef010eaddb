import { type ErrorBody, type HttpError, reasonOf } from '../errors/http-error.ts'
import { traceOf } from '../errors/place.ts'
import { JsonContent } from '../http/content.ts'
import type { HttpRequest } from '../http/http-request.ts'
import { JSON_TYPE, Reply } from '../http/reply.ts'

let stampedAt = 0
let stamp = ''

function timestamp(): string {
  const now = Date.now()
  if (now !== stampedAt) {
    stampedAt = now
    stamp = new Date(now).toISOString()
  }
  return stamp
}

/** What the client may know of an error. Only the development profile shows a 5xx's internals. */
export function errorBody(error: HttpError, request: HttpRequest): ErrorBody {
  const developing = request.app.profile === 'development'
  const shown = error.expose || developing
  let metadata = shown ? error.metadata : {}
  if (error.status >= 500) {
    metadata = { ...metadata, requestId: request.id }
    if (developing) Object.assign(metadata, traceOf(error))
  }
  return {
    error: reasonOf(error.status),
    message: shown ? error.message : reasonOf(error.status),
    status: error.status,
    error_type: error.type,
    error_code: error.code,
    metadata,
    timestamp: timestamp(),
  }
}

/** The standard JSON reply for an error. */
export function errorReply(error: HttpError, request: HttpRequest): Reply {
  const reply = new Reply(error.status, JSON_TYPE, new JsonContent(errorBody(error, request)).serialise())
  if (error.headers) reply.addMissingHeaders(error.headers)
  reply.error = error
  return reply
}

/** A request that was given up meets that error again when its handler ends. */
const loggedAborts = new WeakSet<HttpRequest>()

/** Logs an error at or above the app's threshold: a 4xx as a warning, a 5xx as an error with its cause. */
export function logError(error: HttpError, request: HttpRequest): void {
  const { status, code } = error
  if (status < request.settings.logErrorsFrom || request.isMuted) return
  if (status < 500 && (request.isLogged || request.isRerun)) return
  if (error === request.abandonedFor) {
    if (loggedAborts.has(request)) return
    loggedAborts.add(request)
  }
  const fields = { method: request.method, path: request.path, status, code }
  if (status < 500) request.log.warn(fields, error.message)
  else
    request.log.error({ ...fields, err: error.cause instanceof Error ? error.cause : error }, error.message)
}
