import { formatHttpDate, parseHttpDate } from '../grammar/http-date.ts'
import { formatInteger, parseClampedInteger, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

function dateHeader<Name extends string>(name: Name): TypedHeader<Date, Name> {
  return { name, unique: true, parse: parseHttpDate, format: formatHttpDate }
}

/** When the message was made. Also exported as `Date`. */
export const DateHeader: TypedHeader<Date, 'date'> = /* @__PURE__ */ dateHeader('date')

/** When the resource last changed, to the second. */
export const LastModified: TypedHeader<Date, 'last-modified'> = /* @__PURE__ */ dateHeader('last-modified')

/** Asks for the resource only if it changed after this date. */
export const IfModifiedSince: TypedHeader<Date, 'if-modified-since'> =
  /* @__PURE__ */ dateHeader('if-modified-since')

/** Asks to act only if the resource has not changed after this date. */
export const IfUnmodifiedSince: TypedHeader<Date, 'if-unmodified-since'> =
  /* @__PURE__ */ dateHeader('if-unmodified-since')

/** When the reply goes stale. `0` and `-1` read as the start of 1970 (RFC 9111 §5.3). */
export const Expires: TypedHeader<Date, 'expires'> = {
  name: 'expires',
  parse: (text) => (/^(?:0|-1)$/.test(trimSpace(text)) ? new Date(0) : parseHttpDate(text)),
  format: formatHttpDate,
}

/** When to try again: a number of seconds from now, or a date. */
export const RetryAfter: TypedHeader<number | Date, 'retry-after'> = {
  name: 'retry-after',
  parse: (text) => parseClampedInteger(trimSpace(text)) ?? parseHttpDate(text),
  format: (value) =>
    typeof value === 'number' ? formatInteger(value, 'Retry-After') : formatHttpDate(value),
}
