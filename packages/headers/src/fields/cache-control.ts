// RFC 9111 §5.2 and §5.4, with directives from RFC 5861 and RFC 8246
import { caselessToken, type Element, listHeader } from '../grammar/elements.ts'
import { emptyRecord, formatPair, readPair } from '../grammar/parameters.ts'
import { parseList } from '../grammar/scanner.ts'
import { expectToken, formatInteger, parseClampedInteger } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** The value of Cache-Control, for requests and replies. Times are in seconds. */
export interface CacheDirectives {
  public?: boolean
  /** For all of the reply, or only for the named headers. */
  private?: boolean | string[]
  /** For all of the reply, or only for the named headers. */
  noCache?: boolean | string[]
  noStore?: boolean
  maxAge?: number
  sMaxAge?: number
  /** `true` takes a reply of any age. */
  maxStale?: boolean | number
  minFresh?: number
  staleWhileRevalidate?: number
  staleIfError?: number
  mustRevalidate?: boolean
  proxyRevalidate?: boolean
  mustUnderstand?: boolean
  noTransform?: boolean
  onlyIfCached?: boolean
  immutable?: boolean
  /** Other directives by lower-case name. `true` is one with no argument. */
  extensions?: Readonly<Record<string, string | true>>
}

/** A directive and its argument, if it has one. */
export interface Directive {
  name: string
  value?: string
}

type Argument = 'none' | 'seconds' | 'seconds?' | 'names?'
type Known = Exclude<keyof CacheDirectives, 'extensions'>

const DIRECTIVES: readonly [name: string, key: Known, argument: Argument][] = [
  ['public', 'public', 'none'],
  ['private', 'private', 'names?'],
  ['no-cache', 'noCache', 'names?'],
  ['no-store', 'noStore', 'none'],
  ['max-age', 'maxAge', 'seconds'],
  ['s-maxage', 'sMaxAge', 'seconds'],
  ['max-stale', 'maxStale', 'seconds?'],
  ['min-fresh', 'minFresh', 'seconds'],
  ['stale-while-revalidate', 'staleWhileRevalidate', 'seconds'],
  ['stale-if-error', 'staleIfError', 'seconds'],
  ['must-revalidate', 'mustRevalidate', 'none'],
  ['proxy-revalidate', 'proxyRevalidate', 'none'],
  ['must-understand', 'mustUnderstand', 'none'],
  ['no-transform', 'noTransform', 'none'],
  ['only-if-cached', 'onlyIfCached', 'none'],
  ['immutable', 'immutable', 'none'],
]

const directive: Element<Directive> = {
  read(scanner) {
    const [name, value] = readPair(scanner) ?? []
    if (name === undefined) return undefined
    return value === undefined ? { name } : { name, value }
  },
  write: ({ name, value }) =>
    value === undefined ? expectToken(name, 'A directive') : formatPair(name, value),
}

function parseArgument(argument: Argument, text: string | undefined): true | number | string[] | undefined {
  if (text === undefined) return argument === 'seconds' ? undefined : true
  if (argument === 'none') return true
  if (argument !== 'names?') return parseClampedInteger(text)
  const names = parseList(text, caselessToken.read)
  return names?.length === 0 ? true : names
}

function parseDirectives(text: string): CacheDirectives | undefined {
  const list = parseList(text, directive.read)
  if (!list) return undefined
  const known: Partial<Record<Known, unknown>> = {}
  let extensions: Record<string, string | true> | undefined
  for (const { name, value } of list) {
    const [, key, argument] = DIRECTIVES.find((entry) => entry[0] === name) ?? []
    if (key && argument) {
      const parsed = parseArgument(argument, value)
      if (parsed === undefined) return undefined
      // The first of a name wins (§4.2.1), but a bare `private` or `no-cache` is stricter than any list.
      if (known[key] === undefined || (argument === 'names?' && parsed === true)) known[key] = parsed
    } else {
      extensions ??= emptyRecord()
      extensions[name] ??= value ?? true
    }
  }
  return (extensions ? { ...known, extensions } : known) as CacheDirectives
}

function formatDirectives(directives: CacheDirectives): string {
  const parts: string[] = []
  for (const [name, key] of DIRECTIVES) {
    const value = directives[key]
    if (value === undefined || value === false) continue
    if (value === true) parts.push(name)
    else if (Array.isArray(value)) {
      const names = value.map((header) => expectToken(header, `A header named by ${name}`)).join(', ')
      parts.push(names ? `${name}="${names}"` : name)
    } else parts.push(`${name}=${formatInteger(value, `Cache-Control's ${key}`)}`)
  }
  for (const [name, value] of Object.entries(directives.extensions ?? {})) {
    parts.push(directive.write(value === true ? { name } : { name, value }, 'cache-control'))
  }
  return parts.join(', ')
}

/** Who may cache the message, and for how long. */
export const CacheControl: TypedHeader<CacheDirectives, 'cache-control'> = {
  name: 'cache-control',
  separator: ', ',
  parse: parseDirectives,
  format: formatDirectives,
}

/** HTTP/1.0's cache directives: `[{ name: 'no-cache' }]`. */
export const Pragma: TypedHeader<Directive[], 'pragma'> = /* @__PURE__ */ listHeader('pragma', directive)
