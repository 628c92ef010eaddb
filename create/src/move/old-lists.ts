import { posix } from 'node:path'
import type { Node } from '@babel/types'
import { type Binding, bindingsOf, keyOf } from '../../../packages/cli/src/merge/bindings.ts'
import { namesOf } from '../../../packages/cli/src/merge/keep-exports.ts'
import { importsOf, specifierFor, usesOf } from '../../../packages/cli/src/wiring/imports.ts'
import { endOf, type SourceFile, startOf } from '../../../packages/cli/src/wiring/source-file.ts'

/** What the user, or a generator, added to one of the files that listed an app's parts. */
export interface Additions {
  file: SourceFile
  /** By the name of their list. `Tables` has what it extends, and `tables` its members. */
  entries: Map<string, Node[]>
  /** The user's own declarations. */
  statements: Node[]
  /** The imports that those need. A relative source is given from the top of the app, as `/src/…`. */
  imports: Binding[]
  /** Whether the file was changed in any other way, which cannot be carried over. */
  isEdited: boolean
}

/** Code without what a formatter may change. */
export const plain = (code: string): string => code.replace(/[\s,;'"]/g, '')

/** A file's exported arrays, and the two lists of `interface Tables`. */
function listsOf(file: SourceFile): Map<string, Node[]> {
  const lists = new Map<string, Node[]>()
  for (const statement of file.program.body) {
    const declared = statement.type === 'ExportNamedDeclaration' ? statement.declaration : undefined
    if (declared?.type === 'TSInterfaceDeclaration' && declared.id.name === 'Tables')
      lists.set('Tables', declared.extends ?? []).set('tables', declared.body.body)
    for (const { id, init } of declared?.type === 'VariableDeclaration' ? declared.declarations : []) {
      if (id.type === 'Identifier' && init?.type === 'ArrayExpression')
        lists.set(
          id.name,
          init.elements.filter((each) => each !== null),
        )
    }
  }
  return lists
}

/** Where a node lies with its comments: those above it, and one after it on its line. */
export function spanOf(file: SourceFile, node: Node): [start: number, end: number] {
  const start = file.startsLine(startOf(node)) ? file.aboveComments(startOf(node)) : startOf(node)
  return [start, endOf(node) + (/^,? *\/\/.*/.exec(file.text.slice(endOf(node)))?.[0].length ?? 0)]
}

export const isWithin = (inner: Node, outer: Node): boolean =>
  startOf(outer) <= startOf(inner) && endOf(inner) <= endOf(outer)

/** What is left of a file without its imports, the entries of its lists and the user's `own` parts. */
function frameOf(file: SourceFile, listed: Node[], own: Node[]): string {
  const bare = [...importsOf(file), ...listed.filter((node) => !own.includes(node))]
  const spans = [
    ...bare.map((node) => [startOf(node), endOf(node)]),
    ...own.map((node) => spanOf(file, node)),
  ]
  const cut = (text: string, [start, end]: number[]): string => text.slice(0, start) + text.slice(end)
  return plain(spans.sort(([a = 0], [b = 0]) => b - a).reduce(cut, file.text))
}

/** An import's source from the top of the app, so that two files' imports of one module compare equal. */
export const rooted = (importer: string, source: string): string =>
  source.startsWith('.') ? posix.join('/', posix.dirname(importer), source) : source

/** The way back from `rooted`. */
export const relativeTo = (importer: string, source: string): string =>
  source.startsWith('/') ? specifierFor(importer, source.slice(1)) : source

export function additionsTo(file: SourceFile, base: SourceFile): Additions {
  const [given, present] = [listsOf(base), listsOf(file)]
  const codeOf = (source: SourceFile, nodes: Node[] = []): string[] =>
    nodes.map((node) => plain(source.textOf(node)))
  const entries = new Map<string, Node[]>()
  let isMissing = false
  for (const [name, nodes] of given) {
    const [theirs, all] = [codeOf(base, nodes), codeOf(file, present.get(name))]
    entries.set(name, present.get(name)?.filter((_, at) => !theirs.includes(all[at] ?? '')) ?? [])
    isMissing ||= theirs.some((entry) => !all.includes(entry))
  }

  const declared = base.program.body.flatMap((statement) => namesOf(base, statement))
  const isUsedIn = (name: string, nodes: Node[]): boolean =>
    usesOf(file, name).some((use) => nodes.some((node) => isWithin(use, node)))
  const arrays = [...given.keys()].filter((name) => !/^tables$/i.test(name))
  const statements = file.program.body.filter((statement) => {
    const names = namesOf(file, statement)
    // A list is now made from the features, so none of them can read it.
    const readsList = arrays.some((name) => isUsedIn(name, [statement]))
    return names.length > 0 && !readsList && !names.some((name) => declared.includes(name))
  })
  const own = [...[...entries.values()].flat(), ...statements]

  const [before, after] = [bindingsOf(base).map(keyOf), bindingsOf(file)]
  const types = declared.map((name) => ({
    source: `/${file.path}`,
    imported: name,
    local: name,
    isType: true,
  }))
  const imports = [...after, ...types]
    .filter((each) => (each.local ? isUsedIn(each.local, own) : !before.includes(keyOf(each))))
    .map((each) => ({ ...each, source: rooted(file.path, each.source) }))
  const listed = (lists: Map<string, Node[]>): Node[] =>
    [...given.keys()].flatMap((name) => lists.get(name) ?? [])
  const isEdited =
    isMissing ||
    before.some((key) => !after.map(keyOf).includes(key)) ||
    frameOf(file, listed(present), own) !== frameOf(base, listed(given), [])
  return { file, entries, statements, imports, isEdited }
}
