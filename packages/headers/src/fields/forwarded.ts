// RFC 7239, and the X-Forwarded headers that came before it
import { listHeader } from '../grammar/elements.ts'
import {
  emptyRecord,
  formatPair,
  type HeaderParameters,
  isEmpty,
  omit,
  readPair,
} from '../grammar/parameters.ts'
import type { Scanner } from '../grammar/scanner.ts'
import { isFieldText, refuse, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** What one proxy says of the request that it received. `parseNodeAddress` reads `for` and `by`. */
export interface ForwardedHop {
  for?: string
  by?: string
  host?: string
  /** In lower case. */
  proto?: string
  extensions?: HeaderParameters
}

const FIELDS = ['for', 'by', 'host', 'proto'] as const
// Proxies often leave out the quotes that a port or an IPv6 address needs.
const BARE_VALUE = /[!#$%&'*+.^_`|~\w:[\]-]+/y

function readHop(scanner: Scanner): ForwardedHop | undefined {
  const pairs = emptyRecord()
  do {
    scanner.skipSpace()
    if (scanner.done || scanner.peek() === ';' || scanner.peek() === ',') continue
    const [name, value] = readPair(scanner, BARE_VALUE) ?? []
    if (name === undefined || value === undefined || name in pairs) return undefined
    pairs[name] = name === 'proto' ? value.toLowerCase() : value
    scanner.skipSpace()
  } while (scanner.eat(';'))
  if (isEmpty(pairs)) return undefined
  const hop: ForwardedHop = {}
  for (const field of FIELDS) if (field in pairs) hop[field] = pairs[field]
  const extensions = omit(pairs, ...FIELDS)
  if (!isEmpty(extensions)) hop.extensions = extensions
  return hop
}

function writeHop(hop: ForwardedHop): string {
  const pairs = [
    ...FIELDS.map((field) => [field, hop[field]] as const),
    ...Object.entries(hop.extensions ?? {}),
  ]
  const text = pairs
    .flatMap(([name, value]) => (value === undefined ? [] : formatPair(name, value)))
    .join(';')
  return text || refuse('A hop in Forwarded', 'empty', 'Give it one of for, by, host and proto')
}

/** The proxies that a request passed, the one nearest the client first. Trust only your own. */
export const Forwarded: TypedHeader<ForwardedHop[], 'forwarded'> = /* @__PURE__ */ listHeader('forwarded', {
  read: readHop,
  write: writeHop,
})

/** Splits at every comma, so that nothing a client writes can hide the entry that a proxy adds after it. */
function hopListHeader<Name extends string>(name: Name, lowerCase: boolean): TypedHeader<string[], Name> {
  const formatEntry = (entry: string): string =>
    entry !== '' && isFieldText(entry) && !entry.includes(',')
      ? entry
      : refuse(`An entry of ${name}`, entry, 'Use Latin-1 text with no comma')
  return {
    name,
    separator: ', ',
    parse: (text) =>
      isFieldText(text)
        ? (lowerCase ? text.toLowerCase() : text).split(',').map(trimSpace).filter(Boolean)
        : undefined,
    format: (entries) => entries.map(formatEntry).join(', '),
  }
}

/** The client's address, then each proxy's, unchecked. See `parseNodeAddress`. */
export const XForwardedFor: TypedHeader<string[], 'x-forwarded-for'> = /* @__PURE__ */ hopListHeader(
  'x-forwarded-for',
  false,
)

/** The host that each proxy was asked for, unchecked. `Host.parse` reads one. */
export const XForwardedHost: TypedHeader<string[], 'x-forwarded-host'> = /* @__PURE__ */ hopListHeader(
  'x-forwarded-host',
  false,
)

/** The scheme that each proxy was reached by, in lower case. */
export const XForwardedProto: TypedHeader<string[], 'x-forwarded-proto'> = /* @__PURE__ */ hopListHeader(
  'x-forwarded-proto',
  true,
)
