// The smallest pieces of a field value: RFC 9110 §5.5 and §5.6.

const TOKEN = /^[!#$%&'*+.^_`|~\w-]+$/
const NOT_FIELD_TEXT = /[^\t\x20-\x7e\x80-\xff]/
const DIGITS = /^\d+$/

export function isToken(text: string): boolean {
  return TOKEN.test(text)
}

/** Whether a header line can carry the text: Latin-1 with no control character but tab. */
export function isFieldText(text: string): boolean {
  return !NOT_FIELD_TEXT.test(text)
}

export function isSpace(code: number): boolean {
  return code === 0x20 || code === 0x09
}

/** `String.trim` would also take 0xA0, which can be the last byte of a UTF-8 character. */
export function trimSpace(text: string): string {
  let start = 0
  let end = text.length
  while (start < end && isSpace(text.charCodeAt(start))) start++
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--
  return text.slice(start, end)
}

/** Throws the error for a value that cannot be written. Never pass it a secret. */
export function refuse(what: string, value: unknown, rule: string): never {
  const shown = typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value)
  throw new TypeError(`${what} cannot be ${shown}. ${rule}.`)
}

export function expectToken(text: string, what: string): string {
  if (typeof text === 'string' && TOKEN.test(text)) return text
  return refuse(what, text, "Use one or more letters, digits or any of !#$%&'*+-.^_`|~")
}

export function quote(text: string, what: string): string {
  if (!isFieldText(text)) {
    throw new TypeError(`${what} has a control character or one outside Latin-1. Percent-encode it first.`)
  }
  return `"${text.replace(/["\\]/g, '\\$&')}"`
}

export function tokenOrQuote(text: string, what: string): string {
  return TOKEN.test(text) ? text : quote(text, what)
}

/** A count that a number holds exactly. */
export function parseInteger(text: string): number | undefined {
  const value = DIGITS.test(text) ? Number(text) : Number.NaN
  return Number.isSafeInteger(value) ? value : undefined
}

/** A count where too large just means "very large", as for seconds (RFC 9111 §1.2.2) or a range's end. */
export function parseClampedInteger(text: string): number | undefined {
  return DIGITS.test(text) ? Math.min(Number(text), Number.MAX_SAFE_INTEGER) : undefined
}

export function formatInteger(value: number, what: string): string {
  if (Number.isSafeInteger(value) && value >= 0) return String(value)
  return refuse(what, value, 'Use a whole number, 0 or more')
}
