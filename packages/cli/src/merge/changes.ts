import { table } from '../command-line/table.ts'
import type { Content } from '../template/template.ts'

/** What a merge does about one file. Without `content` the file stays as it is, unless it is removed. */
export interface Change {
  action: 'create' | 'update' | 'merge' | 'remove' | 'keep' | 'skip' | 'conflict'
  content?: Content
  /** Why, where the action does not say it all. */
  note?: string
  /** The template no longer has the file. */
  isDropped?: boolean
  /** The user had edited a file that the template no longer has. */
  isEdited?: boolean
  /** The content was put together here, so the app's formatter should see it. */
  isComposed?: boolean
  /** For a file whose code has moved: the package that now has each of its exports. */
  homes?: Homes
  /** The names that the template no longer has, and that stay because the app uses them. */
  copied?: string[]
}

export type Homes = ReadonlyMap<string, string>

export type Changes = Map<string, Change>

export function describeChanges(changes: Changes): string {
  const rows = [...changes]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([path, { action, note }]) => [action, note && action !== 'conflict' ? `${path} (${note})` : path])
  return table(rows)
}

export const chooseLines = 'choose between the lines from <<<<<<< to >>>>>>>'

/** The conflicts and what to do about them, if there are any. */
export function describeConflicts(changes: Changes): string | undefined {
  const lines = [...changes].flatMap(([path, { action, note }]) =>
    action === 'conflict' ? `  ${path}: ${note ?? chooseLines}\n` : [],
  )
  if (lines.length === 0) return undefined
  return `${lines.length === 1 ? 'One file has a conflict' : `${lines.length} files have conflicts`} for you to settle:\n${lines.join('').trimEnd()}`
}
