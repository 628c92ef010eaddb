import type { Node } from '@babel/types'
import { isLink, removeLink } from './chains.ts'
import { importsOf, targetOf, usesOf } from './imports.ts'
import { lineWidth } from './line-width.ts'
import { membersOf, removeMember } from './lists.ts'
import { removeUnreadSettings } from './remove-settings.ts'
import { CannotEdit, endOf, SourceFile, startOf } from './source-file.ts'

/** The names that a statement declares, if they can go when nothing uses them. */
function variablesOf(statement: Node): string[] {
  const ids = statement.type === 'VariableDeclaration' ? statement.declarations.map(({ id }) => id) : []
  if (statement.type === 'FunctionDeclaration' && statement.id) ids.push(statement.id)
  return ids.flatMap((id) => (id.type === 'Identifier' ? id.name : []))
}

/** Removes the smallest entry, chained call or statement that holds a use, and what depends on it. */
function removeUse(file: SourceFile, use: Node): SourceFile {
  for (let node = use, parent = file.parentOf(node); parent; node = parent, parent = file.parentOf(node)) {
    if (membersOf(parent)?.includes(node)) return removeMember(file, parent, node)
    const chained = isLink(parent) && parent.callee.object.type === 'CallExpression'
    if (chained && isLink(parent) && parent.callee !== node) return removeLink(file, parent)
    if (parent.type !== 'Program' && parent.type !== 'BlockStatement') continue
    const names = variablesOf(node)
    if (node.type !== 'ExpressionStatement' && names.length === 0) break
    return names.reduce(removeUses, file.cut(startOf(node), endOf(node)))
  }
  throw new CannotEdit(
    `uses ${file.textOf(use)} on line ${use.loc?.start.line} in a way that cannot be left out`,
  )
}

function removeUses(file: SourceFile, name: string): SourceFile {
  const [use] = usesOf(file, name)
  return use ? removeUses(removeUse(file, use), name) : file
}

/** Removes imports and variables whose last use went with the feature. */
function removeOrphans(file: SourceFile, original: SourceFile): SourceFile {
  const orphaned = (name: string, own: number): boolean =>
    usesOf(file, name).length === own && usesOf(original, name).length > own
  for (const node of file.nodes) {
    if (node.type === 'ImportDeclaration') {
      const unused = node.specifiers.find(({ local }) => orphaned(local.name, 0))
      if (!unused) continue
      const whole = node.specifiers.length === 1
      return removeOrphans(
        whole ? file.cut(startOf(node), endOf(node)) : removeMember(file, node, unused),
        original,
      )
    }
    const names = /^(Program|BlockStatement)$/.test(file.parentOf(node)?.type ?? '') ? variablesOf(node) : []
    if (names.length > 0 && names.every((name) => orphaned(name, 1))) {
      return removeOrphans(file.cut(startOf(node), endOf(node)), original)
    }
  }
  return file
}

function removeImports(file: SourceFile, folder: string): SourceFile {
  const found = importsOf(file).find((declaration) => targetOf(file, declaration)?.startsWith(`${folder}/`))
  if (!found) return file
  const names = found.specifiers.map(({ local }) => local.name)
  return removeImports(names.reduce(removeUses, file.cut(startOf(found), endOf(found))), folder)
}

function withoutCode(path: string, text: string, folder: string, width: number): string {
  try {
    const original = new SourceFile(path, text, width)
    const edited = removeImports(original, folder)
    return edited === original ? text : removeOrphans(edited, original).text
  } catch (error) {
    if (!(error instanceof CannotEdit)) throw error
    throw new Error(`Cannot leave out ${folder}: ${path} ${error.message}.`, { cause: error })
  }
}

/** Drops the table rows and list items that name the folder. */
function withoutRows(text: string, folder: string): string {
  const names = (row: string): boolean =>
    row
      .split(folder)
      .slice(1)
      .some((rest) => !/^[\w-]/.test(rest))
  return text.replace(/^\|.*\n?|^[-*] .*\n?(?: {2,}\S.*\n?)*/gm, (row) => (names(row) ? '' : row))
}

/**
 * An app's files, by their paths from its top, without one feature: its folder, its browser spec, every
 * line that wires it in, the settings only it read, and its rows in Markdown files.
 */
export function removeFeature(files: ReadonlyMap<string, string>, name: string): Map<string, string> {
  const folder = `src/features/${name}`
  const width = lineWidth((path) => files.get(path))
  const kept = new Map<string, string>()
  for (const [path, text] of files) {
    if (path.startsWith(`${folder}/`) || path === `e2e/${name}.spec.ts`) continue
    if (path.endsWith('.md')) kept.set(path, withoutRows(text, folder))
    else if (/\.tsx?$/.test(path) && text.includes(`/${name}/`))
      kept.set(path, withoutCode(path, text, folder, width))
    else kept.set(path, text)
  }
  removeUnreadSettings(files, kept)
  return kept
}
