import { isFieldText, isSpace } from './syntax.ts'

const TOKEN = /[!#$%&'*+.^_`|~\w-]+/y

/** A cursor over a field value. Parsers move it forward only, which keeps them linear. */
export class Scanner {
  readonly #text: string
  #at = 0

  constructor(text: string) {
    this.#text = text
  }

  get done(): boolean {
    return this.#at >= this.#text.length
  }

  /** The next character, or an empty string at the end. */
  peek(): string {
    return this.#text.charAt(this.#at)
  }

  next(): string {
    return this.#text.charAt(this.#at++)
  }

  /** Tells whether there was any space to skip. */
  skipSpace(): boolean {
    const start = this.#at
    while (isSpace(this.#text.charCodeAt(this.#at))) this.#at++
    return this.#at > start
  }

  eat(literal: string): boolean {
    if (!this.#text.startsWith(literal, this.#at)) return false
    this.#at += literal.length
    return true
  }

  /** Consumes what a sticky pattern matches here. */
  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at
    if (!pattern.test(this.#text)) return undefined
    const start = this.#at
    this.#at = pattern.lastIndex
    return this.#text.slice(start, this.#at)
  }

  token(): string | undefined {
    return this.take(TOKEN)
  }

  /** A quoted string, without its quotes and escapes. */
  quoted(): string | undefined {
    if (!this.eat('"')) return undefined
    const start = this.#at
    while (!this.done) {
      const character = this.next()
      if (character === '\\') this.#at++
      else if (character === '"') {
        const inner = this.#text.slice(start, this.#at - 1)
        return isFieldText(inner) ? inner.replace(/\\(.)/g, '$1') : undefined
      }
    }
    return undefined
  }

  /** A quoted string, or else a token or what `bare` matches. */
  value(bare: RegExp = TOKEN): string | undefined {
    return this.peek() === '"' ? this.quoted() : this.take(bare)
  }
}

/** Reads one element, or gives `undefined` if it is malformed. */
export type Reader<T> = (scanner: Scanner) => T | undefined

/** Parses a text that must be exactly one element. */
export function parseOne<T>(text: string, read: Reader<T>): T | undefined {
  const scanner = new Scanner(text)
  scanner.skipSpace()
  const value = read(scanner)
  scanner.skipSpace()
  return scanner.done ? value : undefined
}

/** Parses a list, skipping empty elements (RFC 9110 §5.6.1.2). One bad element spoils it. */
export function parseList<T>(text: string, read: Reader<T>, separator = ','): T[] | undefined {
  const scanner = new Scanner(text)
  const items: T[] = []
  for (;;) {
    scanner.skipSpace()
    if (scanner.done) return items
    if (scanner.eat(separator)) continue
    const item = read(scanner)
    scanner.skipSpace()
    if (item === undefined || !(scanner.done || scanner.eat(separator))) return undefined
    items.push(item)
  }
}

/** Whether a sticky pattern matches all of the text, so that a writer can check with its reader's pattern. */
export function isWhole(text: string, pattern: RegExp): boolean {
  return new Scanner(text).take(pattern) === text
}
