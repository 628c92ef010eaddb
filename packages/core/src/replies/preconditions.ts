import {
  type EntityTag,
  type HeaderMap,
  IfMatch,
  IfModifiedSince,
  IfNoneMatch,
  IfUnmodifiedSince,
  strongMatch,
  weakMatch,
} from '@firesteel/headers'

/** What identifies the current version of a resource. */
export interface Validators {
  etag?: EntityTag | undefined
  lastModified?: Date | undefined
}

function matches(
  condition: '*' | readonly EntityTag[] | undefined,
  current: Validators | undefined,
  compare: (a: EntityTag, b: EntityTag) => boolean,
): boolean {
  if (condition === '*') return current !== undefined
  const etag = current?.etag
  return etag !== undefined && (condition ?? []).some((tag) => compare(tag, etag))
}

function changedSince(since: Date | undefined, modified: Date | undefined): boolean | undefined {
  // An HTTP date has whole seconds.
  return since && modified && Math.floor(modified.getTime() / 1000) * 1000 > since.getTime()
}

/** The status that the conditional headers call for, if any, in the order of RFC 9110 section 13.2.2. */
export function evaluatePreconditions(
  method: string,
  headers: HeaderMap,
  current: Validators | undefined,
): 304 | 412 | undefined {
  // A malformed If-Match matches nothing: going ahead would lose the update that it was to protect.
  const stale = headers.has(IfMatch)
    ? !matches(headers.get(IfMatch), current, strongMatch)
    : changedSince(headers.get(IfUnmodifiedSince), current?.lastModified)
  if (stale) return 412
  const isRead = method === 'GET' || method === 'HEAD'
  if (headers.has(IfNoneMatch)) {
    if (matches(headers.get(IfNoneMatch), current, weakMatch)) return isRead ? 304 : 412
  } else if (isRead && changedSince(headers.get(IfModifiedSince), current?.lastModified) === false) {
    return 304
  }
  return undefined
}
