import type { AppFiles } from '../../../packages/cli/src/merge/app-files.ts'
import { type Binding, bindingsOf, withBindings } from '../../../packages/cli/src/merge/bindings.ts'
import type { Changes } from '../../../packages/cli/src/merge/changes.ts'
import { ifParsed } from '../../../packages/cli/src/merge/code.ts'
import { isInScope } from '../../../packages/cli/src/merge/keep-exports.ts'
import { sourcesAfter } from '../../../packages/cli/src/merge/keep-used.ts'
import { referencesOf } from '../../../packages/cli/src/merge/references.ts'
import { addImport, specifierFor } from '../../../packages/cli/src/wiring/imports.ts'
import { appendMember } from '../../../packages/cli/src/wiring/lists.ts'
import { SourceFile } from '../../../packages/cli/src/wiring/source-file.ts'
import { Gathering } from './gather.ts'
import type { Additions } from './old-lists.ts'

/** The server's half of the feature, or that of the pages. */
interface Half {
  file: string
  suffix: string
  /** The file that lists it. */
  list: string
  /** The files whose lists it takes the place of. */
  oldLists: string[]
  declare(gathering: Gathering, name: string, constant: string, width: number): string[]
}

const named = (source: string, name: string, isType: boolean): Binding => ({
  source,
  imported: name,
  local: name,
  isType,
})

/** Entries on one line between `open` and `close` if they fit, as a formatter would have them. */
function row(open: string, entries: string[], close: string, width: number): string | undefined {
  const line = open + entries.join(' ').replace(/,$/, '') + close
  return line.length <= width && !/\n|\/\//.test(line) ? line : undefined
}

/** A property for each list that has entries, and for each that is `always` there for a generator to add to. */
function properties(gathering: Gathering, always: string[], others: string[], width: number): string {
  return [...always, ...others.filter((list) => gathering.entriesOf(list).length > 0)]
    .map((list) => {
      const entries = gathering.entriesOf(list)
      return `${row(`  ${list}: [`, entries, '],', width) ?? `  ${list}: [\n    ${entries.join('\n    ')}\n  ],`}\n`
    })
    .join('')
}

function tables(gathering: Gathering, width: number): string[] {
  const [bases, members] = [gathering.entriesOf('Tables'), gathering.entriesOf('tables')]
  if (bases.length + members.length === 0) return []
  const body = members.length > 0 ? `{\n    ${members.join('\n    ')}\n  }` : '{}'
  // The brace gets a line of its own after a comment.
  const stacked = bases
    .join('\n      ')
    .replace(/,( *\/\/.*)?$/, (_, comment) => (comment ? `${comment}\n` : ''))
  const head =
    bases.length === 0
      ? '  interface Tables '
      : (row('  interface Tables extends ', bases, ' ', width - 2) ??
        `  interface Tables\n    extends ${stacked} `)
  return [`declare module '@firesteel/app' {\n${head}${body}\n}`]
}

const halves: Half[] = [
  {
    file: 'feature.ts',
    suffix: 'Feature',
    list: 'src/features.ts',
    oldLists: ['db/schema', 'db/migrations', 'db/seeds', 'jobs', 'erasers', 'ways-in'].map(
      (name) => `src/${name}.ts`,
    ),
    declare(gathering, name, constant, width) {
      const feature = gathering.use(named('@firesteel/app', 'feature', false))
      const lists = properties(
        gathering,
        ['migrations', 'seeds', 'jobs', 'erasers'],
        ['waysIn', 'secondSteps'],
        width,
      )
      return [
        ...tables(gathering, width),
        `export const ${constant} = ${feature}({\n  name: '${name}',\n${lists}})`,
      ]
    },
  },
  {
    file: 'page.tsx',
    suffix: 'Pages',
    list: 'src/web/features.ts',
    oldLists: ['src/web/pages.ts', 'src/web/parts.ts'],
    declare(gathering, _name, constant, width) {
      const type = gathering.use(named('/src/web/page.ts', 'WebFeature', true))
      const parts = ['headerParts', 'signInParts', 'registerParts', 'accountParts']
      return [`export const ${constant}: ${type} = {\n${properties(gathering, ['pages'], parts, width)}}`]
    },
  },
]

export const oldLists: string[] = halves.flatMap((half) => half.oldLists)

/** `app`, unless the app has a file in that feature's place which cannot be added to. */
function placeFor(
  app: AppFiles,
  half: Half,
  width: number,
  count = 1,
): { name: string; constant: string; file: SourceFile } {
  const name = count === 1 ? 'app' : `app${count}`
  const [path, constant] = [`src/features/${name}/${half.file}`, name + half.suffix]
  const content = app.obstacleAt(path) ? undefined : (app.read(path) ?? '')
  const file = typeof content === 'string' ? ifParsed(() => new SourceFile(path, content, width)) : undefined
  return file && !isInScope(file, constant) ? { name, constant, file } : placeFor(app, half, width, count + 1)
}

/** Points the imports of what the user had declared beside a list at its new file. */
function followMoved(app: AppFiles, changes: Changes, { moved }: Gathering, to: string, width: number): void {
  const hasMoved = (path: string): boolean => (moved.get(path)?.size ?? 0) > 0
  for (const [path, text] of sourcesAfter(app.sources(), changes)) {
    if (referencesOf(path, text, hasMoved).length === 0) continue
    const file = ifParsed(() => new SourceFile(path, text, width))
    if (!file) continue
    const bindings = bindingsOf(file).map((each) => {
      const [{ target = '' } = {}] = referencesOf(path, `'${each.source}'`, hasMoved)
      const imported = moved.get(target)?.get(each.imported)
      return imported ? { ...each, imported, source: specifierFor(path, to) } : each
    })
    const content = withBindings(file, bindings)
    if (content !== text)
      changes.set(path, { action: 'merge', ...changes.get(path), content, isComposed: true })
  }
}

function listLast(changes: Changes, list: string, constant: string, from: string, width: number): void {
  const change = changes.get(list)
  if (typeof change?.content !== 'string') return
  const file = ifParsed(() => new SourceFile(list, `${change.content}`, width))
  const array = file?.nodes.find(({ type }) => type === 'ArrayExpression')
  if (file && array)
    change.content = addImport(appendMember(file, array, constant), `{ ${constant} }`, from).text
  else change.note = `keep the template's list, and put ${constant} from ${from} last in it`
}

/** Gathers what was added to the old lists into one feature of the app's own, and gives the files that hold it. */
export function gatherOwnFeature(
  app: AppFiles,
  changes: Changes,
  added: Additions[],
  width: number,
): string[] {
  return halves.flatMap((half) => {
    const own = added.filter(({ file }) => half.oldLists.includes(file.path))
    const parts = own.flatMap(({ entries, statements, imports }) => [
      ...entries.values(),
      statements,
      imports,
    ])
    if (parts.every((each) => each.length === 0)) return []
    const { name, constant, file } = placeFor(app, half, width)
    const gathering = new Gathering(file, [constant])
    for (const each of own) gathering.take(each)
    const content = gathering.text(half.declare(gathering, name, constant, width))
    changes.set(file.path, { action: file.text ? 'merge' : 'create', content, isComposed: true })
    listLast(changes, half.list, constant, file.path, width)
    followMoved(app, changes, gathering, file.path, width)
    return file.path
  })
}
