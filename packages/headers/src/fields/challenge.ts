// RFC 9110 §11
import { listHeader } from '../grammar/elements.ts'
import { emptyRecord, type HeaderParameters, isEmpty, readPair } from '../grammar/parameters.ts'
import type { Scanner } from '../grammar/scanner.ts'
import { expectToken, isToken, quote } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** A way to authenticate, with either a token or parameters such as `realm`. */
export interface Challenge {
  /** In lower case when parsed. */
  scheme: string
  token?: string
  parameters?: HeaderParameters
}

const TOKEN68 = /^[\w.~+/-]+=*$/
const TOKEN68_ALONE = /[\w.~+/-]+=*(?=[ \t]*(?:,|$))/y
// A comma starts either another parameter or another challenge, and only the equals sign tells which.
const COMMAS_BEFORE_PARAMETER = /,[ \t,]*(?=[!#$%&'*+.^_`|~\w-]+[ \t]*=)/y
// Digest wants these bare and the rest quoted (RFC 7616 §3.3 and §3.4).
const BARE_IN_DIGEST = ['algorithm', 'stale', 'nc', 'userhash', 'username*']

export function readChallenge(scanner: Scanner): Challenge | undefined {
  const scheme = scanner.token()?.toLowerCase()
  if (scheme === undefined) return undefined
  if (!scanner.skipSpace() || scanner.done || scanner.peek() === ',') return { scheme }
  const token = scanner.take(TOKEN68_ALONE)
  if (token !== undefined) return { scheme, token }
  const parameters = emptyRecord()
  do {
    const [name, value] = readPair(scanner) ?? []
    if (name === undefined || value === undefined || name in parameters) return undefined
    parameters[name] = value
    scanner.skipSpace()
  } while (scanner.take(COMMAS_BEFORE_PARAMETER))
  return { scheme, parameters }
}

/** Its messages leave values out, since credentials are written here too. */
export function writeChallenge({ scheme, token, parameters = {} }: Challenge, header: string): string {
  // Schemes compare without case, but some software knows only `Basic` and `Bearer`.
  const name = expectToken(scheme, `The scheme in ${header}`).charAt(0).toUpperCase() + scheme.slice(1)
  if (token !== undefined) {
    if (TOKEN68.test(token) && isEmpty(parameters)) return `${name} ${token}`
    throw new TypeError(`The token in ${header} must be in base64 characters and come with no parameters.`)
  }
  const pairs = Object.entries(parameters).map(([key, value]) => {
    const isBare = BARE_IN_DIGEST.includes(key) || (key === 'qop' && header.endsWith('authorization'))
    const text = isBare && isToken(value) ? value : quote(value, `The parameter "${key}"`)
    return `${expectToken(key, 'A parameter name')}=${text}`
  })
  return pairs.length === 0 ? name : `${name} ${pairs.join(', ')}`
}

/** The ways to authenticate that a 401 offers. */
export const WwwAuthenticate: TypedHeader<Challenge[], 'www-authenticate'> = /* @__PURE__ */ listHeader(
  'www-authenticate',
  { read: readChallenge, write: writeChallenge },
)

/** The ways to authenticate that a 407 offers. */
export const ProxyAuthenticate: TypedHeader<Challenge[], 'proxy-authenticate'> = /* @__PURE__ */ listHeader(
  'proxy-authenticate',
  { read: readChallenge, write: writeChallenge },
)
