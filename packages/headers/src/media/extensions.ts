// The only file that imports the MIME tables, so that a bundle without these functions leaves them out.
import otherTypes from 'mime/types/other.js'
import standardTypes from 'mime/types/standard.js'
import { MediaType } from './media-type.ts'

interface Tables {
  types: Map<string, MediaType | string>
  extensions: Map<string, string>
}

let tables: Tables | undefined

/** Indexed on first use: the library's own entry point does it on import, which a bundler must keep. */
function indexTables(): Tables {
  const types = new Map<string, MediaType | string>()
  const extensions = new Map<string, string>()
  for (const [essence, names] of [...Object.entries(standardTypes), ...Object.entries(otherTypes)]) {
    for (const name of names) {
      // A star marks an extension that another type has the better claim to.
      if (!name.startsWith('*')) types.set(name, essence)
      if (!extensions.has(essence)) extensions.set(essence, name.replace('*', ''))
    }
  }
  return { types, extensions }
}

/** The type for `png`, `.png` or `photos/cat.PNG`. Text types get `charset=utf-8`. */
export function mediaTypeForExtension(extensionOrFileName: string): MediaType | undefined {
  tables ??= indexTables()
  const extension = extensionOrFileName.slice(extensionOrFileName.lastIndexOf('.') + 1).toLowerCase()
  const known = tables.types.get(extension)
  if (typeof known !== 'string') return known
  const type = MediaType.parse(known.startsWith('text/') ? `${known}; charset=utf-8` : known)
  if (type) tables.types.set(extension, type)
  return type
}

/** The usual extension for a type, without the dot. */
export function extensionForMediaType(type: MediaType | string): string | undefined {
  tables ??= indexTables()
  const parsed = typeof type === 'string' ? MediaType.parseFlexible(type) : type
  return parsed && tables.extensions.get(parsed.essence)
}
