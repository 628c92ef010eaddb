// RFC 9110 §8.8.3 and §13.1
import { type EntityTag, formatEntityTag, readEntityTag } from '../grammar/entity-tag.ts'
import { formatHttpDate, parseHttpDate } from '../grammar/http-date.ts'
import { parseList, parseOne } from '../grammar/scanner.ts'
import { trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

function tagListHeader<Name extends string>(name: Name): TypedHeader<'*' | EntityTag[], Name> {
  return {
    name,
    separator: ', ',
    parse: (text) => (trimSpace(text) === '*' ? '*' : parseList(text, readEntityTag)),
    format: (tags) => (tags === '*' ? tags : tags.map(formatEntityTag).join(', ')),
  }
}

/** The version of the resource that the reply carries. */
export const ETag: TypedHeader<EntityTag, 'etag'> = {
  name: 'etag',
  parse: (text) => parseOne(text, readEntityTag),
  format: formatEntityTag,
}

/** Asks to act only on one of these versions. Compare with `strongMatch`. */
export const IfMatch: TypedHeader<'*' | EntityTag[], 'if-match'> = /* @__PURE__ */ tagListHeader('if-match')

/** Asks to act only on none of these versions. Compare with `weakMatch`. */
export const IfNoneMatch: TypedHeader<'*' | EntityTag[], 'if-none-match'> =
  /* @__PURE__ */ tagListHeader('if-none-match')

/** Asks for the range if the resource is still this version, and for all of it otherwise. */
export const IfRange: TypedHeader<EntityTag | Date, 'if-range'> = {
  name: 'if-range',
  unique: true,
  parse: (text) => parseOne(text, readEntityTag) ?? parseHttpDate(text),
  format: (value) => (value instanceof Date ? formatHttpDate(value) : formatEntityTag(value)),
}
