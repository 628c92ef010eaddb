import { isCode } from '../template/template.ts'
import { SourceFile } from '../wiring/source-file.ts'
import type { Change, Changes } from './changes.ts'
import { ifParsed } from './code.ts'
import { exportsOf, type Restored, reExports, withExport, withType } from './keep-exports.ts'
import { referencesOf } from './references.ts'

type Sources = Map<string, string>

/** The app's sources as they will be after the changes. */
export function sourcesAfter(before: Sources, changes: Changes): Sources {
  const after = new Map(before)
  for (const [path, { action, content }] of changes) {
    if (action === 'remove') after.delete(path)
    else if (typeof content === 'string' && (isCode(path) || /\.(css|html)$/.test(path)))
      after.set(path, content)
  }
  return after
}

/** A change with a name put back in its file. */
export function restoring(change: Change, name: string, { text, isCopy }: Restored): Change {
  const { action, note, copied = [], homes } = change
  const restored = { ...change, content: text, isComposed: true, copied: isCopy ? [...copied, name] : copied }
  if (action === 'conflict' || homes) return restored
  return { ...restored, action: 'merge', note: note ? `${note}, ${name}` : `still in use: ${name}` }
}

/** A dropped file that `importer` still uses stays whole, unless its code has moved. Then it passes that on. */
function kept({ homes, isEdited }: Change, old: SourceFile | undefined, importer: string): Change {
  if (!homes || !old) {
    const edits = isEdited ? ". Your edits no longer reach the template's code" : ''
    return {
      action: 'keep',
      note: `no longer in the template, but ${importer} uses it${edits}`,
      homes,
      isEdited,
    }
  }
  const note = `its code has moved, and what ${importer} uses stays`
  return { action: 'keep', note, content: reExports(old, homes), isComposed: true, homes, isEdited }
}

/** Keeps the first dropped file or export that is still imported, and says whether there was one. */
function keepImported(before: Sources, changes: Changes, width: number): boolean {
  for (const [path, text] of sourcesAfter(before, changes)) {
    for (const { target, names, types, isWhole } of referencesOf(path, text, (each) => changes.has(each))) {
      const change = changes.get(target) as Change
      const { isDropped, content, homes } = change
      const parse = (code: string | undefined): SourceFile | undefined =>
        code === undefined || !isCode(target)
          ? undefined
          : ifParsed(() => new SourceFile(target, code, width))
      if (isDropped) {
        changes.set(target, kept(change, parse(before.get(target)), path))
        return true
      }
      if (typeof content !== 'string') continue
      const isDeclared = (name: string): boolean =>
        new RegExp(`^export (async )?\\w+ ${name.replaceAll('$', '\\$')}\\b`, 'm').test(content)
      const takesAll = isWhole && homes !== undefined
      if (!takesAll && types.length === 0 && names.every(isDeclared)) continue
      const [old, now] = [parse(before.get(target)), parse(content)]
      if (!old || !now) continue
      for (const name of takesAll ? exportsOf(old) : names) {
        const restored =
          ifParsed(() => withExport(old, now, name, homes ?? new Map())) ??
          (types.includes(name) ? withType(old, now, name) : undefined)
        if (restored === undefined) continue
        changes.set(target, restoring(change, name, restored))
        return true
      }
    }
  }
  return false
}

/** Takes back the removal of each file and export that the app's own code still needs. */
export function keepUsed(before: Sources, changes: Changes, width: number): void {
  while (keepImported(before, changes, width));
}

/** Marks the files that come to import one which the user has deleted. */
export function flagMissingImports(
  before: Sources,
  changes: Changes,
  isDeleted: (path: string) => boolean,
): void {
  for (const [path, { action, content }] of changes) {
    if (action === 'conflict' || typeof content !== 'string' || !isCode(path)) continue
    const targets = (text: string): string[] =>
      referencesOf(path, text, isDeleted).map(({ target }) => target)
    const missing = targets(content).filter((target) => !targets(before.get(path) ?? '').includes(target))
    if (missing.length === 0) continue
    changes.set(path, {
      action: 'conflict',
      content,
      note: `it now imports ${missing.join(', ')}, which you deleted`,
    })
  }
}
