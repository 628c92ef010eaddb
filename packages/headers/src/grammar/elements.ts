// The elements that many headers share, and the two ways to make a header of one.
import type { TypedHeader } from '../typed-header.ts'
import { formatQuality, readWeighted, type Weighted } from './quality.ts'
import { parseList, parseOne, type Reader } from './scanner.ts'
import { expectToken, refuse } from './syntax.ts'

/** How to read and write one element. `header` names the header in error messages. */
export interface Element<T> {
  read: Reader<T>
  write(value: T, header: string): string
}

/** A token whose case matters, such as a method. */
export const exactToken: Element<string> = {
  read: (scanner) => scanner.token(),
  write: (value, header) => expectToken(value, `A value of ${header}`),
}

/** A token whose case does not matter: a header name, coding, charset or unit. */
export const caselessToken: Element<string> = {
  read: (scanner) => scanner.token()?.toLowerCase(),
  write: (value, header) => exactToken.write(value, header),
}

function isLanguageTag(text: string): boolean {
  return text
    .split('-')
    .every((part, index) => (index === 0 ? /^[a-z]{1,8}$/i : /^[a-z\d]{1,8}$/i).test(part))
}

/** A language tag in the shape of RFC 4647 §2.1, with its case kept. */
export const languageTag: Element<string> = {
  read(scanner) {
    const tag = scanner.token()
    return tag !== undefined && isLanguageTag(tag) ? tag : undefined
  },
  write: (tag, header) =>
    isLanguageTag(tag) ? tag : refuse(`A language in ${header}`, tag, 'Use a tag such as "en" or "pt-BR"'),
}

export function orWildcard<T>(element: Element<T>): Element<T | '*'> {
  return {
    read: (scanner) => (scanner.eat('*') ? '*' : element.read(scanner)),
    write: (value, header) => (value === '*' ? '*' : element.write(value, header)),
  }
}

export function weighted<T>(element: Element<T>): Element<Weighted<T>> {
  return {
    read: (scanner) => readWeighted(scanner, element.read),
    write: ({ value, quality }, header) => element.write(value, header) + formatQuality(quality),
  }
}

export function singleHeader<T, Name extends string>(name: Name, element: Element<T>): TypedHeader<T, Name> {
  return {
    name,
    parse: (text) => parseOne(text, element.read),
    format: (value) => element.write(value, name),
  }
}

export function listHeader<T, Name extends string>(name: Name, element: Element<T>): TypedHeader<T[], Name> {
  return {
    name,
    separator: ', ',
    parse: (text) => parseList(text, element.read),
    format: (values) => values.map((value) => element.write(value, name)).join(', '),
  }
}
