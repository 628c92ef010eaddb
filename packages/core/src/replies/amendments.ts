// `reply.from(error).header(…)` is still an error, which meets the catchers. Its headers wait here for their reply.
import type { HttpRequest } from '../http/http-request.ts'
import type { Reply } from '../http/reply.ts'

/** These were meant for another body than the error's. */
const OF_A_BODY = [
  ...['type', 'length', 'encoding', 'disposition', 'range', 'language'].map((name) => `content-${name}`),
  'etag',
  'last-modified',
]
const REMOVAL = /^[^=]*=(?:;|$)/

// By request, since an error may be a constant that many return.
const amendments = new WeakMap<HttpRequest, Reply[]>()

export function noteAmendment(request: HttpRequest, wrapper: Reply): void {
  amendments.set(request, [...(amendments.get(request) ?? []), wrapper])
}

/** Gives the reply to an error the headers that were set on it. */
export function amend(reply: Reply, request: HttpRequest): Reply {
  for (const wrapper of amendments.get(request) ?? []) {
    const given = wrapper.copy().removeHeaders(OF_A_BODY).status(reply.statusCode, reply.reason)
    given.payload = undefined
    // `reply.from(await signIn()).cookie(…)` must not hand out its cookie when the sign-in is refused.
    given.headers.setMany({
      'set-cookie': given.headers.getAll('set-cookie').filter((line) => REMOVAL.test(line)),
    })
    reply.removeHeaders(wrapper.wrapped?.without ?? []).merge(given)
  }
  amendments.delete(request)
  return reply
}
