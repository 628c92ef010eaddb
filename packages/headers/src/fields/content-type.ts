import { refuse } from '../grammar/syntax.ts'
import { MediaType } from '../media/media-type.ts'
import type { TypedHeader } from '../typed-header.ts'

// Most requests to a server repeat the one before, and a MediaType is safe to share.
let lastText: string | undefined
let lastType: MediaType | undefined

/** The body's media type. A range such as `text/*` is malformed here. */
export const ContentType: TypedHeader<MediaType, 'content-type'> = {
  name: 'content-type',
  unique: true,
  parse(text) {
    if (text !== lastText) {
      const type = MediaType.parse(text)
      lastType = type?.specificity === 2 ? type : undefined
      lastText = text
    }
    return lastType
  },
  format: (type) =>
    type.specificity === 2
      ? type.toString()
      : refuse('Content-Type', type, 'Use a MediaType with no wildcard'),
}
