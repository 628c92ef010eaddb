import { Html } from '../http/html.ts'
import { type Attachment, prepareAttachments, type SentAttachment } from './attachments.ts'
import { refuse } from './mail-error.ts'
import { oneLine, prepareHeaders } from './mail-headers.ts'

/** One bare address, or a list of them. */
type Addresses = string | readonly string[] | undefined

/** One message to one person, with any copies. */
export interface Mail {
  /** A bare address, with no name and no second address. */
  to: string
  cc?: Addresses
  /** They get the mail, and nobody sees their addresses. */
  bcc?: Addresses
  replyTo?: Addresses
  subject: string
  text: string
  /** Made with the `html` tag, which escapes what users wrote. */
  html: Html
  /** Such as `List-Unsubscribe`. Each value becomes one line. */
  headers?: Record<string, string | undefined> | undefined
  /** With the text and the HTML, 25 MiB at most. */
  attachments?: readonly Attachment[] | undefined
}

/** A mail as it is sent. What it has none of is left out. */
export interface SentMail {
  to: string
  cc?: string[]
  bcc?: string[]
  replyTo?: string[]
  subject: string
  text: string
  html: string
  headers?: Record<string, string>
  attachments?: SentAttachment[]
}

const LONGEST_SUBJECT = 500
const LARGEST_BODY = 10 * 1024 * 1024
const LARGEST_MAIL = 25 * 1024 * 1024
/** The number of recipients that every server must take (RFC 5321, section 4.5.3.1.8). */
const MOST_ADDRESSES = 100
// RFC 5322's specials would let one address be read as another, or as several.
const ADDRESS = /^[^\s\p{C}()<>[\]:;@\\,"]{1,64}@[^\s\p{C}()<>[\]:;@\\,"]{1,255}$/u

export const isAddress = (text: unknown): boolean => typeof text === 'string' && ADDRESS.test(text)

/** Everyone who gets a mail. */
export const recipientsOf = ({ to, cc = [], bcc = [] }: Pick<SentMail, 'to' | 'cc' | 'bcc'>): string[] => [
  to,
  ...cc,
  ...bcc,
]

function addressesOf(mail: Mail, field: 'cc' | 'bcc' | 'replyTo'): string[] {
  const list = [mail[field] ?? []].flat()
  if (list.length > MOST_ADDRESSES) throw refuse(`its "${field}" has over ${MOST_ADDRESSES} addresses.`)
  if (list.every(isAddress)) return list
  throw refuse(`its "${field}" is not a plain address, or a list of them.`)
}

/** Checks a mail, and makes its subject and each header one line. */
export function prepare(mail: Mail): SentMail {
  const { to, subject, text, html } = mail
  if (!isAddress(to)) throw refuse('its "to" is not one plain address.')
  if (typeof subject !== 'string' || typeof text !== 'string') throw refuse('it needs a subject and a text.')
  if (!(html instanceof Html)) throw refuse('its "html" was not made with the html tag.')
  const markup = html.toString()
  const size = Buffer.byteLength(text) + Buffer.byteLength(markup)
  if (size > LARGEST_BODY) throw refuse('it is over 10 MiB.')
  const more = {
    cc: addressesOf(mail, 'cc'),
    bcc: addressesOf(mail, 'bcc'),
    replyTo: addressesOf(mail, 'replyTo'),
    headers: prepareHeaders(mail.headers ?? {}),
    attachments: prepareAttachments(mail.attachments ?? [], LARGEST_MAIL - size),
  }
  if (recipientsOf({ to, ...more }).length > MOST_ADDRESSES) {
    throw refuse(`it has over ${MOST_ADDRESSES} recipients. Send a mail to each instead.`)
  }
  const line = oneLine(subject)
  return {
    to,
    subject: line.length > LONGEST_SUBJECT ? oneLine(`${line.slice(0, LONGEST_SUBJECT - 1)}…`) : line,
    text,
    html: markup,
    ...Object.fromEntries(Object.entries(more).filter(([, each]) => Object.keys(each).length > 0)),
  }
}
