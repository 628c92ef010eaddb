import { MediaType, mediaTypeForExtension } from '@firesteel/headers'
import { BINARY_TYPE } from '../http/reply.ts'
import { safeFileName } from '../uploads/safe-name.ts'
import { refuse } from './mail-error.ts'

/** A file that goes with a mail. */
export interface Attachment {
  /** In any script. A path, and characters that a file name cannot have, are taken out. */
  filename: string
  /** The file itself. Text is sent as UTF-8, and is never taken for a path or an address. */
  content: string | Uint8Array
  /** A media type or a shorthand. By default the name's extension decides. */
  type?: string | undefined
  /** For a picture in the HTML part, which shows it with `<img src="cid:logo">`. */
  cid?: string | undefined
}

export interface SentAttachment {
  filename: string
  content: Buffer
  type: string
  cid?: string
}

const MOST_ATTACHMENTS = 100

function typeOf({ type, content }: Attachment, filename: string): string {
  const byName = filename.includes('.') ? mediaTypeForExtension(filename) : undefined
  const given = type ? MediaType.parseFlexible(String(type).slice(0, 500)) : byName
  if (type && given?.specificity !== 2) throw refuse(`the type of "${filename}" is not a media type.`)
  // A reader would take the bytes of these for more parts of this mail.
  if (!given || given.isMultipart || given.type === 'message') return BINARY_TYPE
  return String(
    typeof content === 'string' && given.isText ? given.withParameters({ charset: 'utf-8' }) : given,
  )
}

/** `room` is the bytes that they may have together. */
export function prepareAttachments(attachments: readonly Attachment[], room: number): SentAttachment[] {
  if (!Array.isArray(attachments)) throw refuse('its "attachments" are not a list.')
  if (attachments.length > MOST_ATTACHMENTS) throw refuse(`it has over ${MOST_ATTACHMENTS} attachments.`)
  let left = room
  return attachments.map((attachment: Attachment | undefined) => {
    const { filename, content, cid } = attachment ?? {}
    if (
      !attachment ||
      typeof filename !== 'string' ||
      !(typeof content === 'string' || content instanceof Uint8Array)
    ) {
      throw refuse('an attachment needs a filename, and its content as text or bytes.')
    }
    left -= Buffer.byteLength(content)
    if (left < 0) throw refuse('with its attachments it is over 25 MiB. Send a link instead.')
    const name = safeFileName(filename)
    if (cid !== undefined && !/^[\w.@-]{1,200}$/.test(cid)) {
      throw refuse(`the cid of "${name}" may have only letters, digits and . _ - @`)
    }
    return {
      filename: name,
      content: Buffer.from(content),
      type: typeOf(attachment, name),
      ...(cid && { cid }),
    }
  })
}
