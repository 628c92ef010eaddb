import type { CookieStore } from './cookie-store.ts'

/** As many as a browser follows. */
const MOST_REDIRECTS = 20
const redirects = new Set([301, 302, 303, 307, 308])

type Answer = (request: Request) => Promise<Response>

/** The request that a redirect asks for (Fetch standard, "HTTP-redirect fetch"). */
function redirected(request: Request, status: number, url: URL, body: Blob | null): Request {
  const { method, signal } = request
  const headers = new Headers(request.headers)
  const becomesGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST'
  if (!becomesGet) return new Request(url, { method, headers, signal, body })
  for (const name of ['content-type', 'content-length', 'content-encoding']) headers.delete(name)
  return new Request(url, { headers, signal })
}

async function withCookies(request: Request, cookies: CookieStore, answer: Answer): Promise<Response> {
  const { pathname } = new URL(request.url)
  const stored = cookies.headerFor(pathname)
  const headers = new Headers(request.headers)
  if (stored && !headers.has('cookie')) headers.set('cookie', stored)
  const response = await answer(new Request(request, { headers }))
  cookies.remember(response.headers.getSetCookie(), pathname)
  return response
}

/**
 * A `fetch` that keeps cookies and follows redirects within the app, as one visitor's browser does.
 * A redirect to another origin is given back as it is: nothing leaves the process.
 */
export function visitorFetch(origin: string, cookies: CookieStore, answer: Answer): typeof fetch {
  return async (input, init) => {
    // A stream can be sent only once. Any other body is read now, to give it a length and to send it again.
    const isStream = typeof init?.body === 'object' && init.body !== null && Symbol.asyncIterator in init.body
    let request = new Request(input instanceof Request ? input : new URL(input, origin), init)
    const body = request.body && !isStream ? await request.blob() : null
    if (body) {
      request = new Request(request, { body })
      request.headers.set('content-length', String(body.size))
    }
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const response = await withCookies(request, cookies, answer)
      const location = redirects.has(response.status) ? response.headers.get('location') : null
      const next = location === null ? undefined : new URL(location, request.url)
      if (!next || request.redirect === 'manual' || next.origin !== new URL(request.url).origin) {
        return Object.defineProperties(response, {
          url: { value: request.url },
          redirected: { value: hops > 0 },
        })
      }
      await response.body?.cancel()
      if (request.redirect === 'error' || (isStream && response.status !== 303)) {
        throw new TypeError(`${request.url} redirects, which this request cannot follow.`)
      }
      request = redirected(request, response.status, next, body)
    }
    throw new TypeError(`${request.url} redirects more than ${MOST_REDIRECTS} times.`)
  }
}
