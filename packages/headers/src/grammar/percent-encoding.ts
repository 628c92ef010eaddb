// One well-formed UTF-8 character (RFC 3629 §4), so that decoding a match cannot throw.
const ENCODED_CHARACTER =
  /%[0-7][\da-f]|%(?:c[2-9a-f]|d[\da-f]|e0%[ab][\da-f]|e[1-9abcef]%[89ab][\da-f]|ed%[89][\da-f]|(?:f0%[9ab]|f[1-3]%[89ab]|f4%8)[\da-f]%[89ab][\da-f])%[89ab][\da-f]/gi
const NOT_URI = /[^\w.~:/?#[\]@!$&'()*+,;=%-]+|%(?![\dA-Fa-f]{2})/g
const EXTENDED_VALUE = /^(utf-8|iso-8859-1)'[a-z\d-]*'([^']*)$/i

/** `encodeURIComponent`, writing half a surrogate pair as U+FFFD instead of throwing. */
export function percentEncode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd'))
}

/** Decodes the escapes that spell UTF-8 and keeps the rest as text. */
export function percentDecode(text: string): string {
  return text.includes('%') ? text.replace(ENCODED_CHARACTER, decodeURIComponent) : text
}

/** Percent-encodes what a URI cannot hold, and keeps the escapes that are already there. */
export function encodeUriReference(text: string): string {
  return text.replace(NOT_URI, percentEncode)
}

/** Writes the value of a `name*` parameter (RFC 8187). */
export function formatExtendedValue(text: string): string {
  const escaped = percentEncode(text).replace(
    /['()*]/g,
    (c) => `%${c.charCodeAt(0).toString(16).toUpperCase()}`,
  )
  return `UTF-8''${escaped}`
}

/** Reads the value of a `name*` parameter, or gives `undefined` if its bytes don't fit its charset. */
export function parseExtendedValue(text: string | undefined): string | undefined {
  const [, charset, encoded] = EXTENDED_VALUE.exec(text ?? '') ?? []
  if (encoded === undefined) return undefined
  if (charset?.toLowerCase() === 'iso-8859-1') {
    return encoded.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    )
  }
  return encoded.replace(ENCODED_CHARACTER, '').includes('%') ? undefined : percentDecode(encoded)
}
