import { type Authority, formatAuthority, parseAuthority } from '../grammar/address.ts'
import { refuse, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** A scheme, host and port, or `'null'` for a page that has no origin to show (RFC 6454). */
export type OriginValue = 'null' | ({ scheme: string } & Authority)

const SCHEME = /^[a-z][a-z\d+.-]*$/i

/** The host and port that the request is for, in lower case. */
export const Host: TypedHeader<Authority, 'host'> = {
  name: 'host',
  unique: true,
  parse: parseAuthority,
  format: formatAuthority,
}

/** The site that a browser's request comes from, in lower case. */
export const Origin: TypedHeader<OriginValue, 'origin'> = {
  name: 'origin',
  unique: true,
  parse(text) {
    const origin = trimSpace(text)
    if (origin === 'null') return origin
    const end = origin.indexOf('://')
    const scheme = origin.slice(0, Math.max(end, 0))
    const authority = SCHEME.test(scheme) && !/[ \t]/.test(origin) && parseAuthority(origin.slice(end + 3))
    return authority ? { scheme: scheme.toLowerCase(), ...authority } : undefined
  },
  format(origin) {
    if (origin === 'null') return origin
    if (!SCHEME.test(origin.scheme ?? ''))
      refuse("An origin's scheme", origin.scheme, 'Use one such as "https"')
    return `${origin.scheme}://${formatAuthority(origin)}`
  },
}

const SITES = ['same-origin', 'same-site', 'cross-site', 'none'] as const

/** How the page that made a request relates to this server. Only browsers send it. */
export const SecFetchSite: TypedHeader<
  'same-origin' | 'same-site' | 'cross-site' | 'none',
  'sec-fetch-site'
> = {
  name: 'sec-fetch-site',
  unique: true,
  parse(text) {
    const word = trimSpace(text)
    return SITES.find((site) => site === word)
  },
  format: (site) =>
    SITES.includes(site) ? site : refuse('Sec-Fetch-Site', site, `Use one of ${SITES.join(', ')}`),
}
