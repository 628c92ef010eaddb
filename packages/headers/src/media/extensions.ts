// The only file that imports the MIME tables, so that a bundle without these functions leaves them out.
import otherTypes from 'mime/types/other.js'
import standardTypes from 'mime/types/standard.js'
import { usualName } from './aliases.ts'
import { MediaType } from './media-type.ts'
import { MediaTypes } from './media-types.ts'

/** What the tables lack, and the usual extension where they begin with a rare one. */
const OWN_TYPES = {
  'application/msgpack': ['msgpack'],
  'application/x-ndjson': ['ndjson'],
  'application/zstd': ['zst'],
  'audio/aac': ['aac'],
  'audio/mpeg': ['mp3'],
  'video/mp4': ['mp4', 'mpeg4'],
  'video/quicktime': ['mov'],
}

interface Tables {
  types: Map<string, MediaType | string>
  extensions: Map<string, string>
}

let tables: Tables | undefined

/** Indexed on first use: the library's own entry point does it on import, which a bundler must keep. */
function indexTables(): Tables {
  const types = new Map<string, MediaType | string>()
  const extensions = new Map<string, string>()
  for (const [listed, names] of [OWN_TYPES, standardTypes, otherTypes].flatMap(Object.entries)) {
    const essence = usualName(listed)
    for (const name of names) {
      // A star marks an extension that another type has the better claim to.
      if (!name.startsWith('*')) types.set(name, essence)
      if (!extensions.has(essence)) extensions.set(essence, name.replace('*', ''))
    }
  }
  return { types, extensions }
}

/** The type for `png`, `.png` or `photos/cat.PNG`. Text types get `charset=utf-8`, but XML states its own. */
export function mediaTypeForExtension(extensionOrFileName: string): MediaType | undefined {
  tables ??= indexTables()
  const extension = extensionOrFileName.slice(extensionOrFileName.lastIndexOf('.') + 1).toLowerCase()
  const known = tables.types.get(extension)
  if (typeof known !== 'string') return known
  const isText = known.startsWith('text/') && known !== 'text/xml'
  const type = MediaType.parse(isText ? `${known}; charset=utf-8` : known)
  if (type) tables.types.set(extension, type)
  return type
}

/** The usual extension for a type, without the dot. */
export function extensionForMediaType(type: MediaType | string): string | undefined {
  tables ??= indexTables()
  const parsed = typeof type === 'string' ? MediaType.parseFlexible(type) : type
  return parsed && tables.extensions.get(usualName(parsed.essence))
}

/** Whether a type is among `MediaTypes` or has a file extension. Parameters are ignored. */
export function isKnownMediaType(type: MediaType | string): boolean {
  const parsed = typeof type === 'string' ? MediaType.parseFlexible(type) : type
  if (!parsed) return false
  const isConstant = Object.values(MediaTypes).some(({ essence }) => essence === usualName(parsed.essence))
  return isConstant || extensionForMediaType(parsed) !== undefined
}
