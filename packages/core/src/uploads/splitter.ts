import type { Readable, Writable } from 'node:stream'
import type { PartHeaders } from './part-head.ts'

interface HeaderParser {
  cb(headers: PartHeaders): void
}

const AS_FILE: PartHeaders = {
  'content-disposition': ['form-data'],
  'content-type': ['application/octet-stream'],
}

let loading: Promise<typeof import('busboy')> | undefined

/**
 * A stream that splits a multipart body, and gives each part as its headers and its bytes.
 *
 * Left alone, busboy drops a part whose headers it dislikes, garbles text that is not valid in its
 * charset, and takes `filename=""` for a text field. It has no option that shows the headers, so this
 * takes them from its header parser and has it treat each part as a file. Its version is pinned for that,
 * and splitter.test.ts fails if another one changes this.
 */
export async function createSplitter(
  boundary: string,
  onPart: (headers: PartHeaders, bytes: Readable) => void,
): Promise<Writable> {
  loading ??= import('busboy').then((loaded) => loaded.default)
  const busboy = await loading
  const quoted = boundary.replace(/["\\]/g, '\\$&')
  const splitter = busboy({ headers: { 'content-type': `multipart/form-data; boundary="${quoted}"` } })
  let headers: PartHeaders = {}
  let current: HeaderParser | null = null
  let tapped: HeaderParser | undefined
  Object.defineProperty(splitter, '_hparser', {
    get: () => current,
    set(parser: HeaderParser | null) {
      current = parser
      if (!parser || parser === tapped) return
      tapped = parser
      const startPart = parser.cb
      parser.cb = (found) => {
        headers = found
        startPart(AS_FILE)
      }
    },
  })
  return splitter.on('file', (_name, bytes) => onPart(headers, bytes))
}
