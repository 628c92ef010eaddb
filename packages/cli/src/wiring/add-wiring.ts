import type { Node } from '@babel/types'
import { addLink, type Link, linksOf, methodOf } from './chains.ts'
import { addImport, importedAs, importsOf, joinImport, specifierFor, usesOf } from './imports.ts'
import { lineWidth } from './line-width.ts'
import { appendMember, membersOf, prependMember } from './lists.ts'
import {
  fileOf,
  findChain,
  findFeature,
  findList,
  findPart,
  listName,
  slotFiles,
  type Wire,
} from './slots.ts'
import { CannotEdit, SourceFile } from './source-file.ts'

/** Reads a file by its path from the top of the app, or gives `undefined` if there is none. */
export type ReadFile = (path: string) => string | undefined

/** An edit that is left to the user. */
export interface ManualEdit {
  file: string
  /** A sentence that says what stood in the way. */
  reason: string
  lines: string[]
}

export interface Wiring {
  /** The new text of each file that changes. */
  files: Map<string, string>
  manual: ManualEdit[]
}

function prefixOf(link: Link): string | undefined {
  const [first] = link.arguments
  return methodOf(link) === 'nest' && first?.type === 'StringLiteral' ? first.value : undefined
}

function freeName(file: SourceFile, { name, slot }: Wire): string {
  const imported = importsOf(file).flatMap(({ specifiers }) => specifiers.map(({ local }) => local.name))
  const taken = (each: string): boolean => imported.includes(each) || usesOf(file, each).length > 0
  const longer = `${name}${slot[0]?.toUpperCase()}${slot.slice(1)}`
  let candidate = taken(name) ? longer : name
  for (let count = 2; taken(candidate); count++) candidate = `${longer}${count}`
  return candidate
}

function addRoutes(file: SourceFile, { prefix }: Wire, local: string): SourceFile {
  const chain = findChain(file)
  const links = linksOf(chain)
  const mounts = (link: Link): boolean => link.arguments.some((argument) => file.textOf(argument) === local)
  if (links.some((link) => mounts(link) && prefixOf(link) === prefix)) return file
  if (prefix && links.some((link) => prefixOf(link) === prefix)) {
    throw new CannotEdit(`already nests other routes under ${prefix}`)
  }
  const after: Node = links.findLast((link) => methodOf(link) === 'nest') ?? chain
  return addLink(file, chain, after, prefix ? `.nest(${file.quote(prefix)}, ${local})` : `.merge(${local})`)
}

function addEntry(file: SourceFile, wire: Wire, local: string): SourceFile {
  const { slot, first, into } = wire
  if (into && !findPart(file, slot)) return appendMember(file, findFeature(file), `${slot}: [${local}]`)
  const list = findList(file, wire)
  const present = membersOf(list)?.some((member) => file.textOf(member) === local)
  return present ? file : (first ? prependMember : appendMember)(file, list, local)
}

const importName = ({ name }: Wire, local: string): string => (name === local ? name : `${name} as ${local}`)

function clauseOf(wire: Wire, local: string): string {
  return `${wire.slot === 'tables' ? 'type ' : ''}{ ${importName(wire, local)} }`
}

function addWire(file: SourceFile, wire: Wire): SourceFile {
  const existing = importedAs(file, wire.name, wire.from)
  const local = existing ?? freeName(file, wire)
  const edited = wire.slot === 'routes' ? addRoutes(file, wire, local) : addEntry(file, wire, local)
  if (existing) return edited
  const joined = wire.slot === 'tables' ? undefined : joinImport(edited, importName(wire, local), wire.from)
  return joined ?? addImport(edited, clauseOf(wire, local), wire.from)
}

function linesFor(wire: Wire): string[] {
  const { slot, name, prefix, first } = wire
  const call = prefix ? `.nest('${prefix}', ${name})` : `.merge(${name})`
  const list =
    slot === 'tables'
      ? 'among the types that Tables extends'
      : `at the ${first ? 'start' : 'end'} of ${listName(wire)}`
  return [
    `import ${clauseOf(wire, name)} from '${specifierFor(fileOf(wire), wire.from)}'`,
    slot === 'routes' ? `${call} // on the app's router` : `${name}, // ${list}`,
  ]
}

/** Works out the edits that join a feature's exports to an app. It writes nothing. */
export function addWiring(read: ReadFile, wires: Wire[]): Wiring {
  const wiring: Wiring = { files: new Map(), manual: [] }
  for (const wire of wires) {
    const path = fileOf(wire)
    try {
      const text = wiring.files.get(path) ?? read(path)
      if (text === undefined) throw new CannotEdit('does not exist')
      const edited = addWire(new SourceFile(path, text, lineWidth(read)), wire)
      if (edited.text !== text) wiring.files.set(path, edited.text)
    } catch (error) {
      if (!(error instanceof CannotEdit)) throw error
      wiring.manual.push({ file: path, reason: `${path} ${error.message}.`, lines: linesFor(wire) })
    }
  }
  return wiring
}

/** The paths that the app nests routers under, as far as its source shows them. */
export function nestedPrefixes(read: ReadFile): string[] {
  try {
    const file = new SourceFile(slotFiles.routes, read(slotFiles.routes) ?? '', lineWidth(read))
    return linksOf(findChain(file)).flatMap((link) => prefixOf(link) ?? [])
  } catch (error) {
    if (error instanceof CannotEdit) return []
    throw error
  }
}
