import { alignTables, compactTables } from '../template/markdown-tables.ts'
import { type Content, isCode, isSame } from '../template/template.ts'
import { SourceFile } from '../wiring/source-file.ts'
import type { Change } from './changes.ts'
import { ifParsed, mergeCode } from './code.ts'
import { conflict, hasConflict, mergeLines } from './lines.ts'
import { mergeManifest } from './manifest.ts'
import { mapVersions, type Versions } from './sequences.ts'

async function mergeText(path: string, versions: Versions<string>, width: number): Promise<string> {
  if (path === 'package.json') return mergeManifest(versions)
  if (isCode(path)) return mergeCode(path, versions, width)
  const merged = await mergeLines(versions)
  if (!path.endsWith('.md') || (!hasConflict(merged) && alignTables(versions.yours) !== versions.yours))
    return merged
  return alignTables(await mergeLines(mapVersions(versions, compactTables)))
}

/** What to do about a file that the template changes, adds or drops. A version that does not exist is `undefined`. */
export async function mergeFile(
  path: string,
  { base, yours, wanted }: Versions<Content | undefined>,
  width: number,
): Promise<Change | undefined> {
  if (isSame(yours, wanted) || isSame(base, wanted)) return undefined
  if (wanted === undefined) {
    if (isSame(yours, base)) return { action: 'remove', isDropped: true }
    const note = 'you edited it, and the template has dropped it. Move what you need, and delete it'
    return { action: 'conflict', note, isDropped: true, isEdited: true }
  }
  if (isSame(yours, base)) return { action: base === undefined ? 'create' : 'update', content: wanted }
  if (yours === undefined) return { action: 'skip', note: 'you deleted it' }
  if (typeof yours !== 'string' || typeof wanted !== 'string' || typeof base === 'object') {
    return { action: 'conflict', note: 'both sides changed it, and it is not UTF-8 text' }
  }
  if (base === undefined)
    return { action: 'conflict', content: conflict(yours.replace(/(?<=[^\n])$/, '\n'), wanted) }

  const content = await mergeText(path, { base, yours, wanted }, width)
  if (content === yours) return undefined
  if (hasConflict(content)) return { action: 'conflict', content }
  const parses = (text: string): boolean =>
    !isCode(path) || !!ifParsed(() => new SourceFile(path, text, width))
  if (parses(content) || !parses(yours)) return { action: 'merge', content }
  return {
    action: 'conflict',
    content,
    note: 'its lines merged, but do not compile together. Look for a name declared twice',
  }
}
