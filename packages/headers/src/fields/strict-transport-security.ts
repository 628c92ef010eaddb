// RFC 6797 §6.1
import { readPair } from '../grammar/parameters.ts'
import { parseList } from '../grammar/scanner.ts'
import { formatInteger, parseClampedInteger } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** The value of Strict-Transport-Security. */
export interface TransportSecurity {
  /** In seconds. 0 makes a browser forget the policy. */
  maxAge: number
  includeSubDomains?: boolean
  preload?: boolean
}

/** Tells a browser to reach this host only over HTTPS. */
export const StrictTransportSecurity: TypedHeader<TransportSecurity, 'strict-transport-security'> = {
  name: 'strict-transport-security',
  parse(text) {
    const pairs = parseList(text, readPair, ';') ?? []
    const directives = new Map(pairs.map(([name, value]) => [name, value]))
    const maxAge = parseClampedInteger(directives.get('max-age') ?? '')
    const repeats = directives.size < pairs.length
    if (maxAge === undefined || repeats || directives.get('includesubdomains') !== undefined) return undefined
    return {
      maxAge,
      ...(directives.has('includesubdomains') && { includeSubDomains: true }),
      ...(directives.has('preload') && { preload: true }),
    }
  },
  format: ({ maxAge, includeSubDomains, preload }) =>
    `max-age=${formatInteger(maxAge, "Strict-Transport-Security's maxAge")}` +
    (includeSubDomains ? '; includeSubDomains' : '') +
    (preload ? '; preload' : ''),
}
