// `reply.from(error).header(…)` is still an error, which meets the catchers. Its headers wait here for their reply.
import type { HttpRequest } from '../http/http-request.ts'
import type { Reply } from '../http/reply.ts'

/** These were meant for another body than the error's. */
const OF_A_BODY = [
  ...['type', 'length', 'encoding', 'disposition', 'range', 'language'].map((name) => `content-${name}`),
  'etag',
  'last-modified',
]

// By request, since an error may be a constant that many return.
const amendments = new WeakMap<HttpRequest, { error: unknown; wrapper: Reply }[]>()

export function noteAmendment(request: HttpRequest, error: Error, wrapper: Reply): void {
  amendments.set(request, [...(amendments.get(request) ?? []), { error, wrapper }])
}

/** Gives the reply to an error the headers and cookies that were set on it. */
export function amend(reply: Reply, thrown: unknown, request: HttpRequest): Reply {
  for (const { error, wrapper } of amendments.get(request) ?? []) {
    if (error !== thrown) continue
    const { statusCode, reason } = reply
    const headers = wrapper.copy().removeHeaders(OF_A_BODY).status(statusCode, reason)
    headers.payload = undefined
    reply.removeHeaders(wrapper.wrapped?.without ?? []).merge(headers)
  }
  amendments.delete(request)
  return reply
}
