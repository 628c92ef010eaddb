import { fromUtf8Bytes, toUtf8Bytes } from '../grammar/byte-string.ts'
import { isFieldText, refuse, trimSpace } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** The id of the last server-sent event that a client saw. It travels as UTF-8. */
export const LastEventId: TypedHeader<string, 'last-event-id'> = {
  name: 'last-event-id',
  parse: (text) => (isFieldText(text) ? fromUtf8Bytes(trimSpace(text)) : undefined),
  format(id) {
    const bytes = toUtf8Bytes(id)
    return isFieldText(bytes) ? bytes : refuse('Last-Event-ID', id, 'Use text with no control characters')
  },
}
