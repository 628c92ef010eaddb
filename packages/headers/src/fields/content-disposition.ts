// RFC 6266
import {
  formatParameters,
  type HeaderParameters,
  isEmpty,
  omit,
  readParameters,
} from '../grammar/parameters.ts'
import { formatExtendedValue, parseExtendedValue } from '../grammar/percent-encoding.ts'
import { parseOne, type Scanner } from '../grammar/scanner.ts'
import { expectToken, quote } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** The value of Content-Disposition. */
export interface ContentDispositionValue {
  type: 'inline' | 'attachment' | 'form-data' | (string & {})
  /** In any script. A parsed one is the sender's text: never use it as a path. */
  filename?: string
  /** The field's name in a multipart form. */
  name?: string
  parameters?: HeaderParameters
}

function readDisposition(scanner: Scanner): ContentDispositionValue | undefined {
  const type = scanner.token()?.toLowerCase()
  const all = readParameters(scanner)
  if (!type || !all) return undefined
  const value: ContentDispositionValue = { type }
  for (const field of ['name', 'filename'] as const) {
    const text = parseExtendedValue(all[`${field}*`]) ?? all[field]
    if (text !== undefined) value[field] = text
  }
  const parameters = omit(all, 'name', 'name*', 'filename', 'filename*')
  if (!isEmpty(parameters)) value.parameters = parameters
  return value
}

/** Browsers disagree on backslashes, quotes and percent escapes in a plain name (appendix D). */
function asciiFallback(text: string): string {
  return text.replace(/[^\x20-\x7e]|["\\]|%(?=[\dA-Fa-f]{2})/gu, (character) => {
    // Only accents are dropped: a wider folding would turn a full-width slash into a real one.
    const plain = character.normalize('NFD').replace(/\p{Mark}/gu, '')
    return /^[A-Za-z]?$/.test(plain) ? plain : '_'
  })
}

function formatName(field: string, text: string | undefined): string {
  if (text === undefined) return ''
  const fallback = asciiFallback(text)
  const plain = `; ${field}=${quote(fallback, field)}`
  return fallback === text ? plain : `${plain}; ${field}*=${formatExtendedValue(text)}`
}

/** Whether to show or save the body. A name beyond ASCII is written as a fallback plus `filename*`. */
export const ContentDisposition: TypedHeader<ContentDispositionValue, 'content-disposition'> = {
  name: 'content-disposition',
  parse: (text) => parseOne(text, readDisposition),
  format: ({ type, name, filename, parameters }) =>
    expectToken(type, 'A disposition type') +
    formatName('name', name) +
    formatName('filename', filename) +
    formatParameters(parameters),
}
