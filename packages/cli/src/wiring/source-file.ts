import { parse } from '@babel/parser'
import type { Comment, Node, Program } from '@babel/types'
import MagicString from 'magic-string'

/** Why an edit cannot be made, as a phrase that follows the file's name. */
export class CannotEdit extends Error {}

export const startOf = (node: Node | Comment): number => node.start ?? 0
export const endOf = (node: Node | Comment): number => node.end ?? 0

const isNode = (value: unknown): value is Node =>
  typeof value === 'object' && value !== null && 'type' in value && 'start' in value

/** One parsed TypeScript file. Editing it gives a new one, so positions never go stale. */
export class SourceFile {
  readonly path: string
  readonly text: string
  /** The formatter's line width. */
  readonly width: number
  readonly program: Program
  readonly comments: Comment[]
  readonly #parents = new Map<Node, Node>()

  constructor(path: string, text: string, width: number) {
    this.path = path
    this.text = text
    this.width = width
    try {
      const file = parse(text, {
        sourceType: 'module',
        attachComment: false,
        createParenthesizedExpressions: true,
        plugins: path.endsWith('x') ? ['typescript', 'jsx'] : ['typescript'],
      })
      this.program = file.program
      this.comments = file.comments ?? []
    } catch (cause) {
      throw new CannotEdit(`has a syntax error: ${(cause as Error).message}`, { cause })
    }
    const pending: Node[] = [this.program]
    for (const parent of pending) {
      for (const child of Object.values(parent).flat().filter(isNode)) {
        this.#parents.set(child, parent)
        pending.push(child)
      }
    }
  }

  get nodes(): Node[] {
    return [...this.#parents.keys()]
  }

  get newline(): string {
    return this.text.includes('\r\n') ? '\r\n' : '\n'
  }

  /** One level of indentation, as this file writes it. */
  get indent(): string {
    return /^(\t| {2,})(?=[^\s*])/m.exec(this.text)?.[1] ?? '  '
  }

  parentOf(node: Node): Node | undefined {
    return this.#parents.get(node)
  }

  textOf(node: Node): string {
    return this.text.slice(startOf(node), endOf(node))
  }

  lineStart(at: number): number {
    return at === 0 ? 0 : this.text.lastIndexOf('\n', at - 1) + 1
  }

  lineEnd(at: number): number {
    const length = this.text.slice(at).search(/\r?\n/)
    return length < 0 ? this.text.length : at + length
  }

  indentAt(at: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.lineStart(at)))?.[0] ?? ''
  }

  startsLine(at: number): boolean {
    return this.text.slice(this.lineStart(at), at).trim() === ''
  }

  /** Where the comments directly above a position begin. */
  aboveComments(at: number): number {
    const above = this.comments.findLast((comment) => endOf(comment) <= at)
    if (!above || !this.startsLine(startOf(above))) return at
    return /^[ \t]*\r?\n[ \t]*$/.test(this.text.slice(endOf(above), at))
      ? this.aboveComments(startOf(above))
      : at
  }

  /** The end of the line, if only a comment is left on it. Otherwise the position itself. */
  pastComment(at: number): number {
    return /^\s*(\/\/.*|\/\*.*\*\/\s*)?$/.test(this.text.slice(at, this.lineEnd(at))) ? this.lineEnd(at) : at
  }

  /** The next `token` that is not inside a comment. */
  find(token: string, from: number): number {
    const at = this.text.indexOf(token, from)
    const comment = this.comments.find((each) => startOf(each) <= at && at < endOf(each))
    return comment ? this.find(token, endOf(comment)) : at
  }

  /** A string literal in this file's quotes. */
  quote(value: string): string {
    const literal = this.nodes.find((node) => node.type === 'StringLiteral')
    const json = JSON.stringify(value)
    return (literal && this.textOf(literal).startsWith('"')) || /['"]/.test(value)
      ? json
      : `'${json.slice(1, -1)}'`
  }

  replace(start: number, end: number, text: string): SourceFile {
    const edited = new MagicString(this.text)
    if (end > start) edited.remove(start, end)
    edited.appendLeft(start, text.replace(/\r?\n/g, this.newline))
    return new SourceFile(this.path, edited.toString(), this.width)
  }

  insert(at: number, text: string): SourceFile {
    return this.replace(at, at, text)
  }

  /** Removes a stretch. If it has lines to itself, they go too, with the comments that describe it. */
  cut(start: number, end: number): SourceFile {
    if (!this.startsLine(start)) return this.replace(start, end, '')
    const stop = this.pastComment(end)
    if (stop !== this.lineEnd(end)) return this.replace(start, end + this.text.slice(end).search(/\S/), '')
    // A comment at the very top speaks of the file, not of its first statement.
    let from = this.lineStart(this.aboveComments(start) || start)
    let to = Math.min(stop + this.newline.length, this.text.length)
    const [before, after] = [this.text.slice(0, from), this.text.slice(to)]
    if (/(^|[[{(]\r?\n|\n\r?\n)$/.test(before) && /^\r?\n/.test(after)) to += this.newline.length
    else if (/\n\r?\n$/.test(before) && /^(\s*[\]})]|$)/.test(after)) from -= this.newline.length
    return this.replace(from, to, '')
  }
}
