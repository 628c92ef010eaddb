// RFC 6265 §5.4
import { percentDecode, percentEncode } from '../grammar/percent-encoding.ts'
import { refuse, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

// Wider than a token: other software on the same site sets names such as `cart[1]`.
const NAME = /^[\x21-\x3a\x3c\x3e-\x7e]+$/

/** Splits at the first equals sign. With none, the name is all of the text and the value is `undefined`. */
export function splitCookiePair(pair: string): [name: string, value: string | undefined] {
  const equals = pair.indexOf('=')
  if (equals < 0) return [trimSpace(pair), undefined]
  return [trimSpace(pair.slice(0, equals)), trimSpace(pair.slice(equals + 1))]
}

export function decodeCookieValue(text: string): string {
  const quoted = text.length > 1 && text.startsWith('"') && text.endsWith('"')
  return percentDecode(quoted ? text.slice(1, -1) : text)
}

/** The request's cookies, percent-decoded. Bad pairs are skipped, and the first of a repeated name wins. */
export const Cookie: TypedHeader<Map<string, string>, 'cookie'> = {
  name: 'cookie',
  // HTTP/2 may send each cookie on a line of its own (RFC 9113 §8.2.3).
  separator: '; ',
  secret: true,
  parse(text) {
    const cookies = new Map<string, string>()
    for (const pair of text.split(';')) {
      const [name, value] = splitCookiePair(pair)
      if (value !== undefined && NAME.test(name) && !cookies.has(name))
        cookies.set(name, decodeCookieValue(value))
    }
    return cookies
  },
  format: (cookies) =>
    Array.from(cookies, ([name, value]) => {
      if (!NAME.test(name)) refuse('A cookie name', name, 'Use visible ASCII characters other than ; and =')
      return `${name}=${percentEncode(value)}`
    }).join('; '),
}
