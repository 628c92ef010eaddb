import type Sqlite from 'better-sqlite3'
import { fold, ideographs, indexed, isAccent } from './fold.ts'

/** `like` and `indexOf` may compare all that they look for at each place, so they are given only this much of it. */
export const longestHead = 8

/** The index's tokenizer makes only trigrams. With a gap around each character, those stand for shorter runs too. */
export const gap = '\x01'

/** For each start of `part`, the length of its longest ending that also begins `part`. */
function bordersOf(part: string): Int32Array {
  const borders = new Int32Array(part.length + 1)
  for (let at = 1, length = 0; at < part.length; at++) {
    while (length > 0 && part[at] !== part[length]) length = borders[length] as number
    if (part[at] === part[length]) length++
    borders[at + 1] = length
  }
  return borders
}

function hasAccents(text: string, from: number, accents: string): boolean {
  let at = from
  for (const character of text.slice(from)) {
    if (text.startsWith(accents, at)) return true
    if (!isAccent(character)) break
    at += character.length
  }
  return accents === ''
}

/** By Knuth, Morris and Pratt's method, which never steps back in the text. */
function holds(text: string, start: string, accents: string): boolean {
  if (start === '' || text.length < start.length) return start === ''
  const head = start.slice(0, longestHead)
  let borders: Int32Array | undefined
  for (let at = 0, length = 0; at < text.length; at++) {
    if (length === 0) at = text.indexOf(head, at)
    if (at < 0) break
    borders ??= bordersOf(start)
    const code = text.charCodeAt(at)
    while (length > 0 && code !== start.charCodeAt(length)) length = borders[length] as number
    if (code === start.charCodeAt(length)) length++
    if (length === start.length && hasAccents(text, at + 1, accents)) return true
  }
  return false
}

/** In UTF-8: the text without its ideographs, and then all of it with gaps. */
function entryOf(text: string): Buffer {
  // The tokenizer would stop at a NUL.
  const letters = indexed(text).replaceAll('\0', gap)
  const plain = Buffer.from(letters)
  const entry = Buffer.alloc(3 * plain.length + 1, gap)
  let end = entry.write(letters.replace(ideographs, gap))
  for (let at = 0; at < plain.length; at++) {
    const byte = plain[at] as number
    const beginsCharacter = (byte & 0xc0) !== 0x80
    if (beginsCharacter) end++
    entry[end++] = byte
  }
  return entry.subarray(0, end + 1)
}

/** Only the app's statements call these. Triggers never do, so that other programs can write without them. */
export function addContainsFunction(handle: Sqlite.Database): void {
  handle.function('firesteel_contains', { deterministic: true }, (text, start, accents) =>
    text === null ? null : Number(holds(fold(String(text)), start as string, accents as string)),
  )
  handle.function('firesteel_search_entry', { deterministic: true }, (text) => entryOf(String(text)))
}
