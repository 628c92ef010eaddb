// RFC 9110 §5.6.5
import type { Scanner } from './scanner.ts'
import { isFieldText, refuse } from './syntax.ts'

/** The text between parentheses. Inner ones stay as text, so depth is only a count and needs no limit. */
export function readComment(scanner: Scanner): string | undefined {
  if (!scanner.eat('(')) return undefined
  let text = ''
  let depth = 1
  while (!scanner.done) {
    const character = scanner.next()
    if (character === '(') depth++
    else if (character === ')' && --depth === 0) return isFieldText(text) ? text : undefined
    text += character === '\\' ? scanner.next() : character
  }
  return undefined
}

export function formatComment(text: string): string {
  if (!isFieldText(text)) refuse('A comment', text, 'Use Latin-1 text with no control characters')
  return `(${text.replace(/[()\\]/g, '\\$&')})`
}
