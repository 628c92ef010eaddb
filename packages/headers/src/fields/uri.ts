import { fromUtf8Bytes } from '../grammar/byte-string.ts'
import { encodeUriReference } from '../grammar/percent-encoding.ts'
import { isFieldText, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** The value stays a string, since a relative reference needs a base to become a `URL`. */
function uriHeader<Name extends string>(name: Name): TypedHeader<string, Name> {
  return {
    name,
    parse: (text) => (isFieldText(text) ? fromUtf8Bytes(trimSpace(text)) : undefined),
    format: encodeUriReference,
  }
}

/** Where to go next, or what was created. Writing it percent-encodes what a URI cannot hold. */
export const Location: TypedHeader<string, 'location'> = /* @__PURE__ */ uriHeader('location')

/** The URI of the representation in the body. */
export const ContentLocation: TypedHeader<string, 'content-location'> =
  /* @__PURE__ */ uriHeader('content-location')

/** The page that a request came from. */
export const Referer: TypedHeader<string, 'referer'> = /* @__PURE__ */ uriHeader('referer')
