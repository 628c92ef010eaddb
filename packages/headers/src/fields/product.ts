// RFC 9110 §10.1.5 and §10.2.4
import { formatComment, readComment } from '../grammar/comment.ts'
import { isWhole, Scanner } from '../grammar/scanner.ts'
import { refuse } from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** One piece of software, as in `Mozilla/5.0 (X11; Linux x86_64)`. */
export interface Product {
  name: string
  version?: string
  /** The comments that follow it, without their parentheses. */
  comments?: string[]
}

// Wider than tokens, since apps append text such as `[Shop/2.1;de_DE]` to a browser's name.
const NAME = /[\x21-\x27\x2a-\x2e\x30-\x7e\x80-\xff]+/y
const VERSION = /[\x21-\x27\x2a-\x7e\x80-\xff]+/y

function parseProducts(text: string): Product[] | undefined {
  const scanner = new Scanner(text)
  const products: Product[] = []
  for (scanner.skipSpace(); !scanner.done; scanner.skipSpace()) {
    const last = products.at(-1)
    if (last && scanner.peek() === '(') {
      const comment = readComment(scanner)
      if (comment === undefined) return undefined
      last.comments ??= []
      last.comments.push(comment)
    } else {
      const name = scanner.take(NAME)
      if (name === undefined) return undefined
      const version = scanner.eat('/') && scanner.take(VERSION)
      products.push(version ? { name, version } : { name })
    }
  }
  return products.length > 0 ? products : undefined
}

function formatProduct({ name, version, comments = [] }: Product): string {
  const text = version === undefined ? name : `${name}/${version}`
  if (!isWhole(name, NAME) || (version !== undefined && !isWhole(version, VERSION))) {
    refuse(
      'A product',
      text,
      'Use a name and version with no spaces or parentheses, and put the rest in comments',
    )
  }
  return [text, ...comments.map(formatComment)].join(' ')
}

function productHeader<Name extends string>(name: Name): TypedHeader<Product[], Name> {
  return {
    name,
    parse: parseProducts,
    format: (products) =>
      products.map(formatProduct).join(' ') || refuse(name, 'empty', 'Name at least one product'),
  }
}

/** The client's software, the most significant first. */
export const UserAgent: TypedHeader<Product[], 'user-agent'> = /* @__PURE__ */ productHeader('user-agent')

/** The server's software, the most significant first. */
export const Server: TypedHeader<Product[], 'server'> = /* @__PURE__ */ productHeader('server')
