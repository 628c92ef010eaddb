import type { Node } from '@babel/types'
import { type Binding, bindingsOf, withBindings } from '../../../packages/cli/src/merge/bindings.ts'
import { namesOf } from '../../../packages/cli/src/merge/keep-exports.ts'
import { usesOf } from '../../../packages/cli/src/wiring/imports.ts'
import { endOf, SourceFile, startOf } from '../../../packages/cli/src/wiring/source-file.ts'
import { type Additions, isWithin, relativeTo, rooted, spanOf } from './old-lists.ts'

/** A file that takes in code from several others. Each name in it keeps its meaning, by another name if need be. */
export class Gathering {
  readonly #file: SourceFile
  readonly #imports: Binding[]
  /** What each name in the file stands for: a source and an export of that. */
  readonly #meanings = new Map<string, string>()
  readonly #statements: string[] = []
  readonly #entries = new Map<string, string[]>()
  /** The new names of the declarations that were taken in, by the files that had them. */
  readonly moved = new Map<string, Map<string, string>>()

  /** `file` is what it has already. `reserved` are the names that the caller will declare. */
  constructor(file: SourceFile, reserved: string[]) {
    this.#file = file
    this.#imports = bindingsOf(file)
    for (const name of [...reserved, ...file.program.body.flatMap((statement) => namesOf(file, statement))])
      this.#meanings.set(name, `/${file.path} ${name}`)
    for (const { source, imported, local } of this.#imports)
      this.#meanings.set(local, `${rooted(file.path, source)} ${imported}`)
  }

  #nameFor(wish: string, meaning: string): string {
    let name = wish
    for (let count = 2; (this.#meanings.get(name) ?? meaning) !== meaning; count++) name = `${wish}${count}`
    this.#meanings.set(name, meaning)
    return name
  }

  /** Imports something, and gives its name here. */
  use({ source, imported, local, isType }: Binding): string {
    if (source === `/${this.#file.path}`) return imported
    const name = local && this.#nameFor(local, `${source} ${imported}`)
    const binding = { source: relativeTo(this.#file.path, source), imported, local: name, isType }
    const present = this.#imports.find(
      (each) => each.local === name && (name || each.source === binding.source),
    )
    if (present) present.isType &&= isType
    else this.#imports.push(binding)
    return name
  }

  take({ file, entries, statements, imports }: Additions): void {
    const declared = statements.flatMap((statement) => namesOf(file, statement))
    const moved = new Map(declared.map((name) => [name, this.#nameFor(name, `/${file.path} ${name}`)]))
    this.moved.set(file.path, moved)
    const names = new Map([...moved, ...imports.map((each) => [each.local, this.use(each)] as const)])
    const edits = new Map<Node, string>()
    for (const [old, name] of names) {
      for (const use of old === name ? [] : usesOf(file, old)) {
        const parent = file.parentOf(use)
        // An identifier's extent takes in its type.
        const renamed = name + file.textOf(use).slice(old.length)
        edits.set(use, parent?.type === 'ObjectProperty' && parent.shorthand ? `${old}: ${name}` : renamed)
      }
    }
    for (const node of file.nodes) {
      const parent = file.parentOf(node)
      const isSource =
        parent &&
        /^(Import|Export|TSImport)/.test(parent.type === 'CallExpression' ? parent.callee.type : parent.type)
      const isUrl = parent?.type === 'NewExpression' && file.textOf(parent).includes('import.meta.url')
      if (node.type === 'StringLiteral' && node.value.startsWith('.') && (isSource || isUrl))
        edits.set(node, file.quote(relativeTo(this.#file.path, rooted(file.path, node.value))))
    }

    const codeOf = (node: Node, separator: string): string => {
      const [start, end] = spanOf(file, node)
      const code = [...edits]
        .filter(([each]) => isWithin(each, node))
        .sort(([a], [b]) => startOf(b) - startOf(a))
        .reduce(
          (text, [each, edited]) =>
            text.slice(0, startOf(each) - start) + edited + text.slice(endOf(each) - start),
          file.text.slice(start, endOf(node)),
        )
      return code + separator + file.text.slice(endOf(node), end).replace(/^,/, '')
    }
    this.#statements.push(...statements.map((statement) => codeOf(statement, '')))
    for (const [list, nodes] of entries)
      this.#entries.set(
        list,
        nodes.map((node) => codeOf(node, list === 'tables' ? '' : ',')),
      )
  }

  /** The entries that were taken from a list, each with its comments and its comma. */
  entriesOf(list: string): string[] {
    return this.#entries.get(list) ?? []
  }

  /** The whole file, ending in these statements. */
  text(last: string[]): string {
    const { path, text, width } = this.#file
    const body = [text.trimEnd(), ...this.#statements, ...last].filter(Boolean).join('\n\n')
    return withBindings(new SourceFile(path, `${body}\n`, width), this.#imports)
  }
}
