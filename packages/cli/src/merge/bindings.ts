import type { ImportDeclaration } from '@babel/types'
import { importsOf, sortKey } from '../wiring/imports.ts'
import { endOf, type SourceFile, startOf } from '../wiring/source-file.ts'

/** One name that a file imports. An import for its effect alone has no names. */
export interface Binding {
  source: string
  /** The export's name, `default`, or `*` for them all. */
  imported: string
  local: string
  isType: boolean
}

export const keyOf = ({ source, imported, local }: Binding): string => `${source} ${imported} ${local}`

function bindingsIn(file: SourceFile, { source, specifiers, importKind }: ImportDeclaration): Binding[] {
  if (specifiers.length === 0) return [{ source: source.value, imported: '', local: '', isType: false }]
  return specifiers.map((each) => {
    const whole = each.type === 'ImportDefaultSpecifier' ? 'default' : '*'
    return {
      source: source.value,
      imported: each.type === 'ImportSpecifier' ? file.textOf(each.imported) : whole,
      local: each.local.name,
      isType: importKind === 'type' || (each.type === 'ImportSpecifier' && each.importKind === 'type'),
    }
  })
}

export const bindingsOf = (file: SourceFile): Binding[] =>
  importsOf(file).flatMap((each) => bindingsIn(file, each))

/** Biome's order: letter by letter, with a capital before its small letter. */
const nameKey = ({ imported }: Binding): string =>
  imported.replace(/./g, (letter) => letter.toLowerCase() + (letter === letter.toLowerCase() ? 1 : 0))

/** The declarations that import these bindings, which share a source. */
export function declare(file: SourceFile, source: string, bindings: Binding[]): string {
  const [sample] = importsOf(file)
  const end = `${file.quote(source)}${sample && file.textOf(sample).endsWith(';') ? ';' : ''}`
  const named = bindings.filter(({ imported }) => !['', '*', 'default'].includes(imported))
  const lines = bindings
    .filter((each) => !named.includes(each))
    .map(({ imported, local, isType }) =>
      local
        ? `import ${isType ? 'type ' : ''}${imported === '*' ? '* as ' : ''}${local} from ${end}`
        : `import ${end}`,
    )
  if (named.length === 0) return lines.join('\n')
  const onlyTypes = named.every(({ isType }) => isType)
  const names = named
    .sort((a, b) => (nameKey(a) < nameKey(b) ? -1 : 1))
    .map(({ imported, local, isType }) => {
      return `${isType && !onlyTypes ? 'type ' : ''}${imported}${local === imported ? '' : ` as ${local}`}`
    })
  const around = (list: string): string => `import ${onlyTypes ? 'type ' : ''}{${list}} from ${end}`
  const narrow = around(` ${names.join(', ')} `)
  const tall = around(`${names.map((name) => `\n${file.indent}${name},`).join('')}\n`)
  return [...lines, narrow.length <= file.width || names.length === 1 ? narrow : tall].join('\n')
}

/** A file's text with just these imports. Declarations that need no change stay as they were written. */
export function withBindings(file: SourceFile, bindings: Binding[]): string {
  const [declarations, present] = [importsOf(file), bindingsOf(file)]
  const summary = (list: Binding[]): string => `${list.map((each) => `${keyOf(each)} ${each.isType}`).sort()}`
  const sources = [...new Set([...present, ...bindings].map(({ source }) => source))]
  const edits: [start: number, end: number, text: string][] = []
  const lineAfter = (node: ImportDeclaration): number =>
    Math.min(file.lineEnd(endOf(node)) + 1, file.text.length)

  for (const source of sources.sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))) {
    const from = (list: Binding[]): Binding[] => list.filter((each) => each.source === source)
    if (summary(from(present)) === summary(from(bindings))) continue
    const text = declare(file, source, from(bindings))
    const own = declarations.filter((each) => each.source.value === source)
    for (const node of own) {
      const stays = text !== '' && node === own[0]
      edits.push(stays ? [startOf(node), endOf(node), text] : [startOf(node), lineAfter(node), ''])
    }
    if (own.length > 0) continue
    // Imports for their effect, such as styles, come last.
    const before = from(bindings).some(({ local }) => local)
      ? declarations.findLast(
          (each) => each.specifiers.length > 0 && sortKey(each.source.value) <= sortKey(source),
        )
      : declarations.at(-1)
    const at = before ? lineAfter(before) : declarations[0] ? startOf(declarations[0]) : 0
    edits.push([at, at, `${text}\n`])
  }
  const gap = declarations.length === 0 && edits.length > 0 && file.text.trim() !== '' ? '\n' : ''
  return edits
    .sort((a, b) => a[0] - b[0] || a[1] - b[1])
    .reduceRight(
      (text, [start, end, added]) => text.slice(0, start) + added + text.slice(end),
      gap + file.text,
    )
}
