import type { CallExpression, MemberExpression, Node } from '@babel/types'
import { endOf, type SourceFile, startOf } from './source-file.ts'

/** One `.method(…)` of a chain of calls. */
export type Link = CallExpression & { callee: MemberExpression }

export function isLink(node: Node | undefined): node is Link {
  return node?.type === 'CallExpression' && node.callee.type === 'MemberExpression'
}

export function methodOf({ callee }: Link): string | undefined {
  return callee.property.type === 'Identifier' ? callee.property.name : undefined
}

/** A chain's links in the order written. */
export function linksOf(chain: Node): Link[] {
  return isLink(chain) ? [...linksOf(chain.callee.object), chain] : []
}

/** What the chain's first link is called on. */
export function headOf(chain: Node): Node {
  return isLink(chain) ? headOf(chain.callee.object) : chain
}

const dotOf = (file: SourceFile, link: Link): number => file.find('.', endOf(link.callee.object))

/** Adds a call after `after`, which is the chain's head or one of its links. */
export function addLink(file: SourceFile, chain: Node, after: Node, call: string): SourceFile {
  const links = linksOf(chain)
  const stacked = links.map((link) => dotOf(file, link)).findLast((dot) => file.startsLine(dot))
  if (stacked !== undefined)
    return file.insert(file.pastComment(endOf(after)), `\n${file.indentAt(stacked)}${call}`)
  // Formatters keep up to two calls on one line, where they fit.
  const length = file.lineEnd(endOf(after)) - file.lineStart(endOf(after)) + call.length
  const oneLine = !file.textOf(chain).includes('\n')
  if (!oneLine || (links.length < 2 && length <= file.width)) return file.insert(endOf(after), call)
  const head = headOf(chain)
  const calls = links.map((link) => file.text.slice(endOf(link.callee.object), endOf(link)).trim())
  calls.splice(links.indexOf(after as Link) + 1, 0, call)
  const indent = file.indentAt(startOf(head)) + file.indent
  return file.replace(endOf(head), endOf(chain), calls.map((text) => `\n${indent}${text}`).join(''))
}

export function removeLink(file: SourceFile, link: Link): SourceFile {
  const dot = dotOf(file, link)
  const ownLines = file.startsLine(dot) && file.pastComment(endOf(link)) === file.lineEnd(endOf(link))
  return ownLines ? file.cut(dot, endOf(link)) : file.replace(endOf(link.callee.object), endOf(link), '')
}
