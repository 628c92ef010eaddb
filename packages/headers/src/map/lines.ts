// Checks and edits on the flat name, value, name, value list that a header map keeps.
import { expectToken, isFieldText, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** A header value as written in code. An array is one line for each element; `undefined` is none. */
export type RawHeaderValue = string | number | readonly string[] | undefined

/** What a header map can be made from: a record, pairs, web `Headers` or another map. */
export type HeaderInit =
  Readonly<Record<string, RawHeaderValue>> | Iterable<readonly [string, string]> | Headers

export type AnyKey = string | TypedHeader<unknown>

export function checkedName(key: AnyKey): string {
  return expectToken(typeof key === 'string' ? key : key.name, 'A header name').toLowerCase()
}

/** The message leaves the value out, since it may be a secret. */
export function checkedText(key: AnyKey, value: unknown): string {
  const text = typeof key === 'string' ? value : key.format(value)
  if (typeof text === 'string' && isFieldText(text)) return trimSpace(text)
  if (Number.isFinite(text)) return String(text)
  const cause =
    typeof text === 'string'
      ? 'has a line break, a control character or a character outside Latin-1. Percent-encode it first'
      : 'is not a string or a finite number. Convert it, or use a typed header'
  throw new TypeError(`The value of the header "${checkedName(key)}" ${cause}.`)
}

export function linesFrom(init: HeaderInit): string[] {
  const lines: string[] = []
  const pairs = Symbol.iterator in init ? (init as Iterable<readonly [string, string]>) : Object.entries(init)
  for (const [key, value] of pairs) {
    if (value === undefined) continue
    const name = checkedName(key)
    if (Array.isArray(value)) for (const item of value) lines.push(name, checkedText(name, item))
    else lines.push(name, checkedText(name, value))
  }
  return lines
}

/** Removes a name's lines at or after `from`, and tells whether there were any. */
export function removeLines(lines: string[], name: string, from: number): boolean {
  let kept = from
  for (let at = from; at < lines.length; at += 2) {
    if (lines[at] === name) continue
    lines[kept++] = lines[at] as string
    lines[kept++] = lines[at + 1] as string
  }
  if (kept === lines.length) return false
  lines.length = kept
  return true
}

/** Makes `text` a name's only line, in the place of its first. */
export function setLine(lines: string[], name: string, text: string): void {
  for (let at = 0; at < lines.length; at += 2) {
    if (lines[at] !== name) continue
    lines[at + 1] = text
    removeLines(lines, name, at + 2)
    return
  }
  lines.push(name, text)
}
