import { refuse } from './mail-error.ts'

const MOST_HEADERS = 50
const LARGEST_HEADERS = 16 * 1024
/** RFC 5322, section 2.1.1. A line is folded only at a space. */
const LONGEST_LINE = 998
const NAME = /^[a-z\d][\w-]{0,75}$/i
/** These say who has the mail and how to read it, so they come from its own fields alone. */
const RESERVED =
  /^(?:from|sender|to|b?cc|reply-to|subject|return-path|mime-version|(?:content(?!-language)|resent)-.*)$/i
/** Programs read these, and none would decode them. */
const FOR_PROGRAMS = /^(?:list-(?!id).*|message-id|in-reply-to|references)$/i

/** Text that cannot end its header, or begin another. */
export const oneLine = (text: string): string =>
  text
    .replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ')
    .replace(/\p{Cs}/gu, '\uFFFD')
    .trim()

/** Text that looks like RFC 2047's encoding would be decoded by the reader, so it is encoded once more. */
export function literally(text: string, name = 'subject'): string {
  if (!text.includes('=?') || FOR_PROGRAMS.test(name)) return text
  const pieces = text.match(/.{1,10}/gu) ?? []
  return pieces.map((piece) => `=?UTF-8?B?${Buffer.from(piece).toString('base64')}?=`).join(' ')
}

export function prepareHeaders(headers: Record<string, string | undefined>): Record<string, string> {
  const isRecord = typeof headers === 'object' && headers !== null && !(Symbol.iterator in headers)
  if (!isRecord) throw refuse('its "headers" are not an object of names and texts.')
  const given = Object.entries(headers).filter(([, value]) => value !== undefined)
  if (given.length > MOST_HEADERS) throw refuse(`it has over ${MOST_HEADERS} headers.`)
  let size = 0
  const lines = given.map(([name, value]) => {
    if (!NAME.test(name)) throw refuse(`${JSON.stringify(name.slice(0, 80))} is not the name of a header.`)
    if (RESERVED.test(name))
      throw refuse(`the header "${name}" is made from the mail's own fields. Leave it out.`)
    if (typeof value !== 'string') throw refuse(`the header "${name}" is not text.`)
    size += name.length + Buffer.byteLength(value)
    if (size > LARGEST_HEADERS) throw refuse('its headers are over 16 KiB.')
    const line = oneLine(value)
    if (FOR_PROGRAMS.test(name) && /[^ -~]/.test(line)) {
      throw refuse(`the header "${name}" takes ASCII only. Percent-encode its addresses.`)
    }
    if (line.split(' ').some((word) => name.length + 2 + word.length > LONGEST_LINE)) {
      throw refuse(`the header "${name}" has a word too long for a line of ${LONGEST_LINE} characters.`)
    }
    return [name, line]
  })
  return Object.fromEntries(lines)
}
