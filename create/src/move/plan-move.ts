import type { AppFiles } from '../../../packages/cli/src/merge/app-files.ts'
import { type Change, type Changes, chooseLines } from '../../../packages/cli/src/merge/changes.ts'
import { ifParsed } from '../../../packages/cli/src/merge/code.ts'
import { isInScope, namesOf, withName } from '../../../packages/cli/src/merge/keep-exports.ts'
import { restoring } from '../../../packages/cli/src/merge/keep-used.ts'
import { conflict } from '../../../packages/cli/src/merge/lines.ts'
import { planMerge } from '../../../packages/cli/src/merge/plan-merge.ts'
import type { Files } from '../../../packages/cli/src/template/template.ts'
import { isLink } from '../../../packages/cli/src/wiring/chains.ts'
import { usesOf } from '../../../packages/cli/src/wiring/imports.ts'
import { lineWidth } from '../../../packages/cli/src/wiring/line-width.ts'
import { SourceFile } from '../../../packages/cli/src/wiring/source-file.ts'
import { adviceFor } from './advice.ts'
import { moveGeneratedCode } from './generated-code.ts'
import { homesOf } from './homes.ts'
import { type Additions, additionsTo, plain } from './old-lists.ts'
import { gatherOwnFeature, oldLists } from './own-feature.ts'

/** A merge, and what the user should be told beside its list of files. */
export interface Plan {
  changes: Changes
  notices: string[]
}

/** Whether an app's template is from before accounts, teams and file keeping were packages, and the wanted one after. */
export const needsMove = (base: Files, wanted: Files): boolean =>
  !base.has('src/features.ts') && wanted.has('src/features.ts')

/** These make a caller or a user by hand. The packages' types have more to them, so a copy's is left to be inferred. */
const outgrownType = /(function (?:findCaller|authenticate)\([^)]*\)): Promise<\w+ \| undefined>/g

type Parse = (path: string, text: unknown) => SourceFile | undefined

/** Gives each list file to the template, and gives what was added to them. */
function takeLists(app: AppFiles, base: Files, wanted: Files, changes: Changes, parse: Parse): Additions[] {
  return oldLists.flatMap((path) => {
    const [yours, given, content] = [app.text(path), parse(path, base.get(path)), wanted.get(path)]
    if (yours === undefined || !given || app.obstacleAt(path)) return []
    const file = parse(path, yours)
    const added = file && additionsTo(file, given)
    const change: Change =
      content === undefined
        ? { action: 'remove', isDropped: true }
        : { action: 'update', content, isComposed: true }
    changes.set(path, { ...change, isEdited: added?.isEdited ?? true })
    return added ?? []
  })
}

/** Brings back into a merged file the names that the user's lines in it use, and that have moved out of it. */
function withLostNames(change: Change, before: SourceFile, wanted: SourceFile, parse: Parse): Change {
  return before.program.body
    .flatMap((statement) => namesOf(before, statement))
    .reduce((result, name) => {
      const after = parse(before.path, result.content)
      if (!after || isInScope(after, name) || usesOf(after, name).length <= usesOf(wanted, name).length)
        return result
      return restoring(result, name, withName(before, after, name, change.homes ?? new Map()))
    }, change)
}

/** `mount` serves each feature as the template has it, which would undo a `.nest` that the user had changed or cut. */
function flagChangedNests(app: AppFiles, base: Files, changes: Changes, parse: Parse): void {
  const path = 'src/app.ts'
  const [change, yours] = [changes.get(path), parse(path, app.text(path))]
  if (change?.action !== 'merge' || !yours) return
  const links = yours.nodes.filter(isLink).map((link) => plain(yours.textOf(link)))
  const nests = `${base.get(path)}`.match(/\.nest\(.*\)$/gm) ?? []
  const gone = nests.filter((nest) => !links.some((link) => link.endsWith(plain(nest))))
  if (gone.length === 0) return
  const comment = gone.map((nest) => `// You had changed or taken out ${nest}\n`).join('')
  const content = `${change.content}`.replace(/^.*\bmount\(.*\n/m, (line) => conflict(comment, line))
  const note = `you had changed or taken out ${gone.join(' and ')}, which mount brings back. A feature's routes are now in its feature.ts. ${adviceFor(path)}`
  changes.set(path, { ...change, action: 'conflict', content, note })
}

/** The user's whole file against what is to take its place, so that the app does not pass its check until they choose. */
function editedConflict(path: string, yours: string | undefined, { content }: Change): Change {
  const note = `you edited it, and its code has moved. ${adviceFor(path)}`
  if (yours === undefined) return { action: 'conflict', note }
  const last = content === undefined ? 'Then delete this file.' : 'Then keep only the lines below these.'
  const comment = `${adviceFor(path)} ${last}`.replace(/(.{1,100})(?: |$)/g, '// $1\n')
  return {
    action: 'conflict',
    note,
    content: conflict(yours.replace(/(?<=[^\n])$/, '\n'), comment + (content ?? '')),
  }
}

/** Merges as ever, and moves the app from its own accounts, teams, file keeping and lists to the packages'. */
export async function planMove(app: AppFiles, base: Files, wanted: Files, tarballs: string[]): Promise<Plan> {
  const width = lineWidth((path) => app.text(path))
  const parse: Parse = (path, text) =>
    typeof text === 'string' ? ifParsed(() => new SourceFile(path, text, width)) : undefined
  const notices: string[] = []

  const changes = await planMerge(app, base, wanted, tarballs, (changes) => {
    const added = takeLists(app, base, wanted, changes, parse)
    for (const [path, change] of changes) {
      if (!base.has(path) || !adviceFor(path)) continue
      change.homes = homesOf(path, base)
      // It becomes a conflict at the end. Until then its imports must not keep the rest of the old code.
      if (change.isDropped) change.action = 'remove'
      const [before, after] = [parse(path, app.text(path)), parse(path, wanted.get(path))]
      if (change.action === 'merge' && before && after)
        changes.set(path, withLostNames(change, before, after, parse))
    }
    const gathered = gatherOwnFeature(app, changes, added, width)
    if (gathered.length > 0)
      notices.push(
        `What was added to the app's lists is now in ${gathered.join(' and ')}, and comes after the template's own entries.`,
      )
    notices.push(...moveGeneratedCode(app, changes))
  })

  flagChangedNests(app, base, changes, parse)
  const copies: string[] = []
  for (const [path, change] of changes) {
    if (!change.homes) continue
    if (change.copied?.length) {
      copies.push(`\n  ${path}: ${change.copied.join(', ')}. ${adviceFor(path)}`)
      change.content = `${change.content}`.replace(outgrownType, '$1')
    }
    if (change.isEdited && !app.obstacleAt(path))
      changes.set(path, editedConflict(path, app.text(path), change))
    else if (change.action === 'conflict') change.note ??= `${chooseLines}. ${adviceFor(path)}`
  }
  if (copies.length > 0) {
    notices.push(
      `No package exports these, so the app keeps its own copies. They get no fixes, and do not keep to the packages' options and rules, such as closed registration, a token's expiry and quotas:${copies.join('')}`,
    )
  }
  return { changes, notices }
}
