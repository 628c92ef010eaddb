import type { Scanner } from './scanner.ts'
import { refuse } from './syntax.ts'

/** A validator for one version of a resource. `tag` has no quotes. */
export interface EntityTag {
  tag: string
  weak: boolean
}

// Not a quoted string: a backslash escapes nothing here (RFC 9110 §8.8.3).
const OPAQUE = /"[\x21\x23-\x7e\x80-\xff]*"/y
const NOT_OPAQUE = /[^\x21\x23-\x7e\x80-\xff]/

export function readEntityTag(scanner: Scanner): EntityTag | undefined {
  const weak = scanner.eat('W/')
  const opaque = scanner.take(OPAQUE)
  return opaque === undefined ? undefined : { tag: opaque.slice(1, -1), weak }
}

export function formatEntityTag({ tag, weak }: EntityTag): string {
  if (typeof tag !== 'string' || NOT_OPAQUE.test(tag)) {
    refuse('An entity tag', tag, 'Use visible Latin-1 characters with no quotes or spaces')
  }
  return weak ? `W/"${tag}"` : `"${tag}"`
}

/** Whether both tags are strong and the same: the comparison for If-Match and If-Range. */
export function strongMatch(a: EntityTag, b: EntityTag): boolean {
  return !a.weak && !b.weak && a.tag === b.tag
}

/** Whether the tags are the same, weak or not: the comparison for If-None-Match. */
export function weakMatch(a: EntityTag, b: EntityTag): boolean {
  return a.tag === b.tag
}
