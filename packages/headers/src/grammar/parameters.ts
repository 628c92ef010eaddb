import type { Scanner } from './scanner.ts'
import { expectToken, tokenOrQuote } from './syntax.ts'

/** Parameters by lower-case name. Parsed ones have no prototype, so any name is safe to look up. */
export type HeaderParameters = Readonly<Record<string, string>>

export function emptyRecord<T = string>(): Record<string, T> {
  return Object.create(null)
}

export function isEmpty(record: object): boolean {
  return Object.keys(record).length === 0
}

/** Reads `name` or `name=value`, allowing space around the equals sign. */
export function readPair(scanner: Scanner, bare?: RegExp): [name: string, value?: string] | undefined {
  const name = scanner.token()?.toLowerCase()
  if (name === undefined) return undefined
  scanner.skipSpace()
  if (!scanner.eat('=')) return [name]
  scanner.skipSpace()
  const value = scanner.value(bare)
  return value === undefined ? undefined : [name, value]
}

/**
 * Reads `; name=value` for as long as it repeats (RFC 9110 §5.6.6). A name with no value, or with two
 * different ones, is malformed. Link and Prefer are `loose`: no value means an empty one, and the first wins.
 */
export function readParameters(
  scanner: Scanner,
  loose = false,
  bare?: RegExp,
): Record<string, string> | undefined {
  const parameters = emptyRecord()
  for (;;) {
    scanner.skipSpace()
    if (!scanner.eat(';')) return parameters
    scanner.skipSpace()
    if (scanner.done || scanner.peek() === ';' || scanner.peek() === ',') continue
    const pair = readPair(scanner, bare)
    if (!pair) return undefined
    const [name, value] = pair
    if (!loose && (value === undefined || (parameters[name] ?? value) !== value)) return undefined
    parameters[name] ??= value ?? ''
  }
}

export function formatPair(name: string, value: string): string {
  return `${expectToken(name, 'A parameter name')}=${tokenOrQuote(value, `The parameter "${name}"`)}`
}

export function formatParameters(parameters: HeaderParameters = {}, loose = false): string {
  let text = ''
  for (const [name, value] of Object.entries(parameters)) {
    text += `; ${loose && value === '' ? expectToken(name, 'A parameter name') : formatPair(name, value)}`
  }
  return text
}

/** A copy without the names that a header gives fields of their own. */
export function omit(parameters: HeaderParameters, ...names: string[]): Record<string, string> {
  const rest = emptyRecord()
  for (const [name, value] of Object.entries(parameters)) if (!names.includes(name)) rest[name] = value
  return rest
}
