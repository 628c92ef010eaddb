import type { Node } from '@babel/types'
import { sortKey, usesOf } from '../wiring/imports.ts'
import { endOf, SourceFile, startOf } from '../wiring/source-file.ts'
import { type Binding, bindingsOf, declare, withBindings } from './bindings.ts'
import type { Homes } from './changes.ts'

/** The names that a statement at the top of a file declares or exports. */
export function namesOf(file: SourceFile, statement: Node): string[] {
  if (statement.type === 'ExportNamedDeclaration') {
    const { declaration, specifiers } = statement
    return declaration ? namesOf(file, declaration) : specifiers.map(({ exported }) => file.textOf(exported))
  }
  const declared = statement.type === 'VariableDeclaration' ? statement.declarations : [statement]
  return declared.flatMap((each) => ('id' in each && each.id?.type === 'Identifier' ? each.id.name : []))
}

const declaring = (file: SourceFile, name: string): Node[] =>
  file.program.body.filter((statement) => namesOf(file, statement).includes(name))

const isExport = ({ type }: Node): boolean => type === 'ExportNamedDeclaration'

const declaresType = (file: SourceFile, statement: Node): boolean =>
  /^(export )?(type|interface) /.test(file.textOf(statement))

export const exportsOf = (file: SourceFile): string[] => [
  ...new Set(file.program.body.filter(isExport).flatMap((statement) => namesOf(file, statement))),
]

/** Where `export { … } from` takes its names from. It does not put them in the file's scope. */
const passedOnFrom = (statement: Node): string | undefined =>
  statement.type === 'ExportNamedDeclaration' ? statement.source?.value : undefined

export const isInScope = (file: SourceFile, name: string): boolean =>
  declaring(file, name).some((statement) => !passedOnFrom(statement)) ||
  bindingsOf(file).some(({ local }) => local === name)

/** The import of a name that `before` declared, from where it is now. */
function bindingTo(source: string, before: SourceFile, name: string): Binding {
  const isType = declaring(before, name).every((each) => declaresType(before, each))
  return { source, imported: name, local: name, isType }
}

/** Lines that pass on those of a file's exports that a package now has. */
export function reExports(before: SourceFile, homes: Homes, names = exportsOf(before)): string {
  const bindings = names.flatMap((name) => {
    const home = homes.get(name)
    return home ? bindingTo(home, before, name) : []
  })
  return [...new Set(bindings.map(({ source }) => source))]
    .sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))
    .map((source) => {
      const own = bindings.filter((each) => each.source === source)
      return `${declare(before, source, own).replace('import', 'export')}\n`
    })
    .join('')
}

/** A file's new text, and whether that took a copy of old code. */
export interface Restored {
  text: string
  isCopy: boolean
}

/** Puts a name back in a file's scope: from where it has moved to, or else with the old code that it needs. */
export function withName(before: SourceFile, after: SourceFile, name: string, homes: Homes): Restored {
  const carried = new Set<Node>()
  const imports = bindingsOf(after)
  const needed = new Set([name])
  const known = [
    ...before.program.body.flatMap((each) => namesOf(before, each)),
    ...bindingsOf(before).map(({ local }) => local),
  ]
  for (const each of needed) {
    const home = declaring(after, each).map(passedOnFrom).find(Boolean) ?? homes.get(each)
    const imported = bindingsOf(before).find(({ local }) => local === each)
    if (imported) imports.push(imported)
    else if (home) imports.push(bindingTo(home, before, each))
    if (imported || home) continue
    for (const statement of declaring(before, each)) {
      carried.add(statement)
      const isWithin = (use: Node): boolean =>
        startOf(statement) <= startOf(use) && endOf(use) <= endOf(statement)
      for (const other of known)
        if (usesOf(before, other).some(isWithin) && !isInScope(after, other)) needed.add(other)
    }
  }
  const code = before.program.body
    .filter((statement) => carried.has(statement))
    .map(
      (statement) => `\n${before.text.slice(before.aboveComments(startOf(statement)), endOf(statement))}\n`,
    )
  const whole = (withBindings(after, imports) + code.join('')).trimStart()
  const { text } = new SourceFile(after.path, whole, after.width)
  return { text, isCopy: carried.size > 0 }
}

/** A file with an export that it has lost put back. It gives `undefined` if nothing was lost. */
export function withExport(
  before: SourceFile,
  after: SourceFile,
  name: string,
  homes: Homes,
): Restored | undefined {
  const [own] = declaring(after, name)
  if (declaring(after, name).some(isExport) || !declaring(before, name).some(isExport)) return undefined
  if (own) return { text: after.insert(startOf(own), 'export ').text, isCopy: false }
  if (homes.has(name)) return { text: `${after.text}\n${reExports(before, homes, [name])}`, isCopy: false }

  const imported = [...bindingsOf(after), ...bindingsOf(before)].find(({ local }) => local === name)
  if (!imported) return withName(before, after, name, homes)
  // It is in another file, from which this one takes it.
  const { text } = isInScope(after, name) ? after : withName(before, after, name, homes)
  return { text: `${text}\nexport ${imported.isType ? 'type ' : ''}{ ${name} }\n`, isCopy: false }
}

/** A file with a schema's type put back beside it, if it has kept the one and lost the other. */
export function withType(before: SourceFile, after: SourceFile, name: string): Restored | undefined {
  const [lost, kept] = [
    declaring(before, name).find((each) => declaresType(before, each)),
    declaring(after, name),
  ]
  const [schema] = kept
  if (!lost || !schema || kept.length > 1 || !after.textOf(schema).startsWith('export const '))
    return undefined
  return {
    text: after.insert(after.pastComment(endOf(schema)), `\n${before.textOf(lost)}`).text,
    isCopy: false,
  }
}
