// RFC 9110 §10.1.2, with the mailbox of RFC 5322 §3.4
import { readComment } from '../grammar/comment.ts'
import { isWhole, parseOne, type Scanner } from '../grammar/scanner.ts'
import { quote, refuse, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** An email address, and the name shown beside it. */
export interface Mailbox {
  address: string
  name?: string
}

const ADDRESS = /(?:[!#$%&'*+/=?^`{|}~\w.-]+|"[\x20\x21\x23-\x5b\x5d-\x7e]+")@(?:[\w.-]+|\[[\w:.]+\])/y
const PHRASE = /[!#$%&'*+/=?^`{|}~\w.\x80-\xff \t-]*/y

function readMailbox(scanner: Scanner): Mailbox | undefined {
  const bare = scanner.take(ADDRESS)
  if (bare !== undefined) {
    scanner.skipSpace()
    return scanner.done || readComment(scanner) !== undefined ? { address: bare } : undefined
  }
  const name = scanner.peek() === '"' ? scanner.quoted() : trimSpace(scanner.take(PHRASE) ?? '')
  scanner.skipSpace()
  const address = scanner.eat('<') && scanner.take(ADDRESS)
  if (name === undefined || !address || !scanner.eat('>')) return undefined
  return name ? { address, name } : { address }
}

/** Whom to write to about a robot's requests. */
export const From: TypedHeader<Mailbox, 'from'> = {
  name: 'from',
  parse: (text) => parseOne(text, readMailbox),
  format({ address, name }) {
    if (!isWhole(address, ADDRESS))
      refuse('The address in From', address, 'Use one such as "ops@example.com"')
    return name ? `${quote(name, 'The name in From')} <${address}>` : address
  },
}
