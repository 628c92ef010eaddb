// RFC 9110 §11.6.2, with Basic from RFC 7617 and Bearer from RFC 6750
import { fromUtf8Bytes, toUtf8Bytes } from '../grammar/byte-string.ts'
import type { HeaderParameters } from '../grammar/parameters.ts'
import { parseOne } from '../grammar/scanner.ts'
import { isToken, trimSpace } from '../grammar/syntax.ts'
import { withSecrets } from '../redaction.ts'
import type { TypedHeader } from '../typed-header.ts'
import { readChallenge, writeChallenge } from './challenge.ts'

/** A user name and password. */
export interface BasicCredentials {
  scheme: 'basic'
  username: string
  password: string
}

/** An access token. */
export interface BearerCredentials {
  scheme: 'bearer'
  token: string
}

/** Any other scheme, with either parameters or, as `token`, whatever else follows its name. */
export interface CustomCredentials {
  scheme: 'custom'
  /** The scheme's name, in lower case when parsed. */
  name: string
  token?: string
  parameters?: HeaderParameters
}

/** The value of Authorization. Tell the kinds apart by `scheme`. */
export type Credentials = BasicCredentials | BearerCredentials | CustomCredentials

const BASE64 = /^[A-Za-z\d+/]+={0,2}$/
// Wider than the RFC's token68: tokens in use hold `|`, `:` and more.
const BEARER_TOKEN = /^[\x21-\x7e]+$/
const CUSTOM_TOKEN = /^[\x20-\x7e]+$/

/** Basic credentials whose password is redacted when inspected or logged. */
export function basicCredentials(username: string, password: string): BasicCredentials {
  return withSecrets<BasicCredentials>({ scheme: 'basic', username, password }, 'password')
}

/** Bearer credentials whose token is redacted when inspected or logged. */
export function bearerCredentials(token: string): BearerCredentials {
  return withSecrets<BearerCredentials>({ scheme: 'bearer', token }, 'token')
}

/** Credentials of another scheme, whose token or parameters are redacted when inspected or logged. */
export function customCredentials(name: string, secret?: string | HeaderParameters): CustomCredentials {
  const fields = typeof secret === 'string' ? { token: secret } : secret && { parameters: secret }
  return withSecrets<CustomCredentials>({ scheme: 'custom', name, ...fields }, 'token', 'parameters')
}

function isBasicText(text: string): boolean {
  return !/[^\x20-\x7e\x80-\uffff]/.test(text)
}

function parseBasic(encoded: string): BasicCredentials | undefined {
  const remainder = encoded.length % 4
  if (!BASE64.test(encoded) || remainder === 1 || (remainder !== 0 && encoded.endsWith('='))) return undefined
  const text = fromUtf8Bytes(atob(encoded))
  const colon = text.indexOf(':')
  if (colon < 0 || !isBasicText(text)) return undefined
  return basicCredentials(text.slice(0, colon), text.slice(colon + 1))
}

function parseCredentials(line: string): Credentials | undefined {
  const text = trimSpace(line)
  const space = text.indexOf(' ')
  const name = space < 0 ? text : text.slice(0, space)
  if (!isToken(name)) return undefined
  const scheme = name.toLowerCase()
  const rest = trimSpace(text.slice(name.length))
  if (scheme === 'basic') return parseBasic(rest)
  if (scheme === 'bearer') return BEARER_TOKEN.test(rest) ? bearerCredentials(rest) : undefined
  const standard = parseOne(text, readChallenge)
  if (standard) return customCredentials(scheme, standard.token ?? standard.parameters)
  // Request-signing schemes often keep to neither of the RFC's forms.
  return CUSTOM_TOKEN.test(rest) ? customCredentials(scheme, rest) : undefined
}

function formatCredentials(credentials: Credentials, header: string): string {
  if (credentials.scheme === 'basic') {
    const text = `${credentials.username}:${credentials.password}`
    if (!credentials.username.includes(':') && isBasicText(text)) return `Basic ${btoa(toUtf8Bytes(text))}`
    throw new TypeError('Basic credentials cannot hold a control character, or a colon in the user name.')
  }
  if (credentials.scheme === 'bearer') {
    if (BEARER_TOKEN.test(credentials.token ?? '')) return `Bearer ${credentials.token}`
    throw new TypeError(
      'A bearer token must be visible ASCII characters. Check for a stray space or line break.',
    )
  }
  const { name: scheme, token, parameters } = credentials
  if (token === undefined) return writeChallenge({ scheme, parameters }, header)
  if (CUSTOM_TOKEN.test(token) && !parameters) return `${writeChallenge({ scheme }, header)} ${token}`
  throw new TypeError(`The token in ${header} must be printable ASCII and come with no parameters.`)
}

function credentialsHeader<Name extends string>(name: Name): TypedHeader<Credentials, Name> {
  return {
    name,
    unique: true,
    secret: true,
    parse: parseCredentials,
    format: (credentials) => formatCredentials(credentials, name),
  }
}

/** The client's credentials. Parsed secrets are redacted when inspected or logged. */
export const Authorization: TypedHeader<Credentials, 'authorization'> =
  /* @__PURE__ */ credentialsHeader('authorization')

/** The client's credentials for a proxy. */
export const ProxyAuthorization: TypedHeader<Credentials, 'proxy-authorization'> =
  /* @__PURE__ */ credentialsHeader('proxy-authorization')
