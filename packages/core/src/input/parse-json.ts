import { type HttpError, messageOf } from '../errors/http-error.ts'
import { errors } from '../errors/kinds.ts'
import type { Allowance } from './gathered-bytes.ts'

export function tooDeep(limit: number): HttpError<400> {
  return errors.badRequest(`The data is nested more than ${limit} levels deep.`, {
    code: 'NESTING_TOO_DEEP',
    metadata: { limit },
  })
}

/** About what a parsed object, key and item take in the heap. A megabyte of `{},` becomes over twenty. */
const [OBJECT, KEY, ITEM] = [64, 32, 16]

/** The memory that the text's structure will take. It throws if the nesting is deeper than `limit`. */
function weigh(text: string, limit: number): number {
  if (text.length <= Math.min(limit * 2, 128)) return 0
  let depth = 0
  let weight = 0
  for (let at = 0; at < text.length; at++) {
    const character = text[at]
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++
    } else if (character === '{' || character === '[') {
      if (++depth > limit) throw tooDeep(limit)
      weight += OBJECT
    } else if (character === '}' || character === ']') {
      depth--
    } else if (character === ':') {
      weight += KEY
    } else if (character === ',') {
      weight += ITEM
    }
  }
  return weight
}

// JSON.parse makes this key an own property, but a later Object.assign would make it the prototype.
// The pattern also finds the key spelled with escapes, each of which lies in U+0050 to U+007F.
const mayNamePrototype = /__proto__|\\u00[5-7]/

/** A reviver would take several times as long as the parse. */
function withoutPrototype(value: unknown): unknown {
  const unseen = [value]
  while (unseen.length > 0) {
    const each = unseen.pop()
    if (typeof each !== 'object' || each === null) continue
    if (Object.hasOwn(each, '__proto__')) Reflect.deleteProperty(each, '__proto__')
    for (const part of Array.isArray(each) ? each : Object.values(each)) unseen.push(part)
  }
  return value
}

/** JSON from outside, with its nesting and its weight bounded. It throws a 400 that names the cause. */
export function parseJson(text: string, depth: number, allowance?: Pick<Allowance, 'take'>): unknown {
  const weight = weigh(text, depth)
  allowance?.take(weight)
  try {
    return mayNamePrototype.test(text) ? withoutPrototype(JSON.parse(text)) : JSON.parse(text)
  } catch (error) {
    // The engine's message can quote the text, which may hold a password, and messages are logged.
    const position = /at position \d+/.exec(messageOf(error))?.[0]
    const fault = text.includes('\0')
      ? 'it holds NUL bytes, as UTF-16 with no byte-order mark does. Encode it as UTF-8'
      : `syntax error${position ? ` ${position}` : ''}`
    throw errors.badRequest(`Not valid JSON: ${text.trim() === '' ? 'it is empty' : fault}.`, {
      code: 'INVALID_JSON',
      input: text,
    })
  }
}
