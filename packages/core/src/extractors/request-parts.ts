import { type CookieJar, type Cookies, NO_SECRET_KEY } from '../http/cookie-jar.ts'
import { Extractor, type ExtractorOptions } from '../http/extractor.ts'
import type { HttpRequest, RawRequest } from '../http/http-request.ts'
import type { RequestHeaders } from '../http/reply-types.ts'

type Part<Value> = Extractor<Value, never, never>

function part<Value>(
  name: string,
  read: (request: HttpRequest) => Value,
  options?: ExtractorOptions,
): Part<Value> {
  return new Extractor({ ...options, name, run: (_needs, request) => read(request) })
}

const needsKey: ExtractorOptions = { check: ({ hasSecretKey }) => (hasSecretKey ? undefined : NO_SECRET_KEY) }

/** The request's method. */
export const method = (): Part<string> => part('method', (request) => request.method)

/** The address that the client asked for. */
export const url = (): Part<URL> => part('url', (request) => request.url)

/** `1.0`, `1.1` or `2.0`. */
export const httpVersion = (): Part<string> => part('httpVersion', (request) => request.httpVersion)

/** The client's IP address, through trusted proxies. */
export const clientAddress = (): Part<string> => part('clientAddress', (request) => request.clientAddress)

/** The Node.js request. */
export const rawRequest = (): Part<RawRequest> => part('rawRequest', (request) => request.raw)

/** All the request's headers. */
export const headers = (): Part<RequestHeaders> => part('headers', (request) => request.headers)

/** The cookie jar. */
export const cookies = (): Part<CookieJar> => part('cookies', (request) => request.cookies)

/** The signed cookies. An app with no secret key is stopped at launch. */
export const signedCookies = (): Part<Cookies> =>
  part('signedCookies', (request) => request.cookies.signed, needsKey)

/** The encrypted cookies. An app with no secret key is stopped at launch. */
export const encryptedCookies = (): Part<Cookies> =>
  part('encryptedCookies', (request) => request.cookies.encrypted, needsKey)
