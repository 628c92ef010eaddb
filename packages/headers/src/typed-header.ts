import { expectToken } from './grammar/syntax.ts'

/** A header's name with the way to read and write its value. */
export interface TypedHeader<T, Name extends string = string> {
  /** The name, in lower case. */
  readonly name: Name
  /** What joins several lines before they are parsed. Without it, each line is a value of its own. */
  readonly separator?: string
  /** Lines that disagree are malformed, since two readers could each pick a different one. */
  readonly unique?: boolean
  /** The text of a malformed value is withheld from `HeaderMap.read`. */
  readonly secret?: boolean
  /** Gives `undefined` for a malformed value. */
  parse(text: string): T | undefined
  /** Throws a `TypeError` for a value that the header cannot carry. */
  format(value: T): string
}

/** The value type of a typed header: `HeaderValue<typeof ETag>` is `EntityTag`. */
export type HeaderValue<Header> = Header extends TypedHeader<infer T> ? T : never

/** How `defineHeader` reads and writes a value. */
export interface HeaderDefinition<T> {
  /** Returns `undefined`, or throws, for a malformed value. */
  parse(text: string): T | undefined
  format(value: T): string
  /** Joins several lines with commas before they are parsed. */
  list?: boolean
  /** Treats lines that disagree as malformed. */
  unique?: boolean
  /** Withholds the text of a malformed value from `HeaderMap.read`. */
  secret?: boolean
}

/** Defines a header whose value is a plain string. */
export function defineHeader<Name extends string>(name: Name): TypedHeader<string, Lowercase<Name>>
/** Defines a header with its own way to parse and format. */
export function defineHeader<T, Name extends string = string>(
  name: Name,
  definition: HeaderDefinition<T>,
): TypedHeader<T, Lowercase<Name>>
export function defineHeader(
  name: string,
  definition: HeaderDefinition<unknown> = { parse: (text) => text, format: String },
): TypedHeader<unknown> {
  return {
    name: expectToken(name, 'A header name').toLowerCase(),
    ...(definition.list && { separator: ', ' }),
    ...(definition.unique && { unique: true }),
    ...(definition.secret && { secret: true }),
    parse(text) {
      // JSON.parse, BigInt and schemas throw on bad input, which is the sender's fault and not a crash.
      try {
        return definition.parse(text)
      } catch {
        return undefined
      }
    },
    format: (value) => definition.format(value),
  }
}
