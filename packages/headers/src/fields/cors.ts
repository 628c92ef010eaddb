// The Fetch standard's CORS protocol
import { caselessToken, exactToken, listHeader, singleHeader } from '../grammar/elements.ts'
import { formatInteger, parseClampedInteger, refuse, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'
import { Origin, type OriginValue } from './origin.ts'

/** Lets a page read the reply to a request with credentials. To say no, leave the header out. */
export const AccessControlAllowCredentials: TypedHeader<true, 'access-control-allow-credentials'> = {
  name: 'access-control-allow-credentials',
  parse: (text) => trimSpace(text) === 'true' || undefined,
  format: (value) =>
    value === true ? 'true' : refuse('Access-Control-Allow-Credentials', value, 'Leave the header out'),
}

/** The origin whose pages may read the reply, or `'*'` for any. */
export const AccessControlAllowOrigin: TypedHeader<OriginValue | '*', 'access-control-allow-origin'> = {
  name: 'access-control-allow-origin',
  unique: true,
  parse: (text) => (trimSpace(text) === '*' ? '*' : Origin.parse(text)),
  format: (origin) => (origin === '*' ? origin : Origin.format(origin)),
}

/** The seconds for which a browser may keep a preflight's answer. */
export const AccessControlMaxAge: TypedHeader<number, 'access-control-max-age'> = {
  name: 'access-control-max-age',
  parse: (text) => parseClampedInteger(trimSpace(text)),
  format: (seconds) => formatInteger(seconds, 'Access-Control-Max-Age'),
}

/** The request headers that a page may send, in lower case. */
export const AccessControlAllowHeaders: TypedHeader<string[], 'access-control-allow-headers'> =
  /* @__PURE__ */ listHeader('access-control-allow-headers', caselessToken)

/** The methods that a page may use. */
export const AccessControlAllowMethods: TypedHeader<string[], 'access-control-allow-methods'> =
  /* @__PURE__ */ listHeader('access-control-allow-methods', exactToken)

/** The reply headers that a page may read, in lower case. */
export const AccessControlExposeHeaders: TypedHeader<string[], 'access-control-expose-headers'> =
  /* @__PURE__ */ listHeader('access-control-expose-headers', caselessToken)

/** The headers that a preflight asks to send, in lower case. */
export const AccessControlRequestHeaders: TypedHeader<string[], 'access-control-request-headers'> =
  /* @__PURE__ */ listHeader('access-control-request-headers', caselessToken)

/** The method that a preflight asks to use. */
export const AccessControlRequestMethod: TypedHeader<string, 'access-control-request-method'> =
  /* @__PURE__ */ singleHeader('access-control-request-method', exactToken)
