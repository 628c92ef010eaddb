import { caselessToken } from '../grammar/elements.ts'
import { parseList } from '../grammar/scanner.ts'
import { refuse } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

const POLICIES = [
  'no-referrer',
  'no-referrer-when-downgrade',
  'origin',
  'origin-when-cross-origin',
  'same-origin',
  'strict-origin',
  'strict-origin-when-cross-origin',
  'unsafe-url',
] as const

/** The value of Referrer-Policy. */
export type ReferrerPolicyValue = (typeof POLICIES)[number]

function isPolicy(text: string): text is ReferrerPolicyValue {
  return POLICIES.some((policy) => policy === text)
}

/** How much of a page's address goes into Referer. Of a list, the last known policy counts, as in a browser. */
export const ReferrerPolicy: TypedHeader<ReferrerPolicyValue, 'referrer-policy'> = {
  name: 'referrer-policy',
  separator: ', ',
  parse: (text) => parseList(text, caselessToken.read)?.findLast(isPolicy),
  format: (policy) =>
    isPolicy(policy) ? policy : refuse('Referrer-Policy', policy, `Use one of ${POLICIES.join(', ')}`),
}
