// Content Security Policy Level 3 §2.2
import { emptyRecord } from '../grammar/parameters.ts'
import { refuse, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** Sources by directive: `{ 'default-src': ["'self'"], 'upgrade-insecure-requests': [] }`. */
export type SecurityPolicy = Readonly<Record<string, readonly string[]>>

const DIRECTIVE = /^[A-Za-z\d-]+$/
const SOURCE = /^[\x21-\x2b\x2d-\x3a\x3c-\x7e]+$/

function parsePolicy(text: string): SecurityPolicy | undefined {
  const policy = emptyRecord<string[]>()
  for (const part of text.split(';')) {
    const [name = '', ...sources] = trimSpace(part).split(/[ \t]+/)
    if (name === '') continue
    if (!DIRECTIVE.test(name) || !sources.every((source) => SOURCE.test(source))) return undefined
    policy[name.toLowerCase()] ??= sources
  }
  return policy
}

function formatDirective([name, sources]: [string, readonly string[]]): string {
  if (!DIRECTIVE.test(name)) refuse('A policy directive', name, 'Use a name such as "script-src"')
  for (const source of sources) {
    if (!SOURCE.test(source))
      refuse(`A source in ${name}`, source, 'Use ASCII with no space, comma or semicolon')
  }
  return [name, ...sources].join(' ')
}

function policyHeader<Name extends string>(name: Name): TypedHeader<SecurityPolicy, Name> {
  return {
    name,
    parse: parsePolicy,
    format: (policy) => Object.entries(policy).map(formatDirective).join('; '),
  }
}

/** What a page may load and run. Each line is a policy of its own: `getAll` reads them all. */
export const ContentSecurityPolicy: TypedHeader<SecurityPolicy, 'content-security-policy'> =
  /* @__PURE__ */ policyHeader('content-security-policy')

/** A policy whose violations are reported and not blocked. */
export const ContentSecurityPolicyReportOnly: TypedHeader<
  SecurityPolicy,
  'content-security-policy-report-only'
> = /* @__PURE__ */ policyHeader('content-security-policy-report-only')
