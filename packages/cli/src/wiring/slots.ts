import type { Node, ObjectExpression } from '@babel/types'
import { headOf, isLink } from './chains.ts'
import { CannotEdit, endOf, type SourceFile, startOf } from './source-file.ts'

/** The file that holds each list of an app's parts. An app that lists features has the first two, and older ones the rest. */
export const slotFiles = {
  features: 'src/features.ts',
  webFeatures: 'src/web/features.ts',
  routes: 'src/app.ts',
  tables: 'src/db/schema.ts',
  migrations: 'src/db/migrations.ts',
  seeds: 'src/db/seeds.ts',
  jobs: 'src/jobs.ts',
  pages: 'src/web/pages.ts',
  erasers: 'src/erasers.ts',
} as const

/** One export of a feature, and the list it joins. */
export interface Wire {
  slot: keyof typeof slotFiles
  /** The export's name. */
  name: string
  /** Its file, from the top of the app: `src/features/notes/routes.ts`. */
  from: string
  /** For routes: the path to nest them under. Without one they are merged. */
  prefix?: string
  /** Puts it at the start of its list. */
  first?: boolean
  /** The file of a feature, if it joins that one's list and not the app's. */
  into?: string
}

export const fileOf = ({ slot, into }: Wire): string => into ?? slotFiles[slot]

export const listName = ({ slot }: Wire): string => (slot === 'webFeatures' ? 'features' : slot)

function unwrapped(node: Node | null | undefined): Node | undefined {
  const wrapper = /^(TSAsExpression|TSSatisfiesExpression|ParenthesizedExpression)$/
  return node && wrapper.test(node.type) && 'expression' in node
    ? unwrapped(node.expression as Node)
    : (node ?? undefined)
}

function declared(file: SourceFile, name: string): Node | undefined {
  return file.nodes.find((node) => 'id' in node && node.id?.type === 'Identifier' && node.id.name === name)
}

/** The object that the file gives to `feature()`. */
export function findFeature(file: SourceFile): ObjectExpression {
  const call = file.nodes.find(
    (node) => node.type === 'CallExpression' && file.textOf(node.callee) === 'feature',
  )
  const parts = call?.type === 'CallExpression' ? unwrapped(call.arguments[0]) : undefined
  // What is spread into it may hold a list, which another of that name would replace.
  if (parts?.type === 'ObjectExpression' && parts.properties.every(({ type }) => type !== 'SpreadElement'))
    return parts
  throw new CannotEdit('has no feature({ … }) whose parts are written out')
}

export function findPart(file: SourceFile, name: string): Node | undefined {
  const isIt = (key: Node): boolean => (key.type === 'StringLiteral' ? key.value : file.textOf(key)) === name
  return findFeature(file).properties.find((part) => 'key' in part && isIt(part.key))
}

/** The array or the interface that a wire other than routes joins. */
export function findList(file: SourceFile, wire: Wire): Node {
  const name = wire.slot === 'tables' ? 'Tables' : listName(wire)
  const node = wire.into ? findPart(file, name) : declared(file, name)
  if (node?.type === 'TSInterfaceDeclaration') return node
  const value = unwrapped(
    node?.type === 'VariableDeclarator'
      ? node.init
      : node?.type === 'ObjectProperty'
        ? node.value
        : undefined,
  )
  if (value?.type === 'ArrayExpression') return value
  throw new CannotEdit(`has no ${wire.slot === 'tables' ? 'interface' : 'array'} named ${name}`)
}

/** The `router()…` chain that `createApp` returns, directly or through a variable. */
export function findChain(file: SourceFile): Node {
  const declaration = declared(file, 'createApp')
  const fn = declaration?.type === 'VariableDeclarator' ? unwrapped(declaration.init) : declaration
  let value: Node | undefined
  if (
    fn?.type === 'FunctionDeclaration' ||
    fn?.type === 'ArrowFunctionExpression' ||
    fn?.type === 'FunctionExpression'
  ) {
    const statements = fn.body.type === 'BlockStatement' ? fn.body.body : undefined
    value = unwrapped(
      statements ? statements.findLast((node) => node.type === 'ReturnStatement')?.argument : fn.body,
    )
    if (value?.type === 'Identifier') {
      const { name } = value
      const variable = file.nodes.find(
        (node) =>
          node.type === 'VariableDeclarator' &&
          file.textOf(node.id) === name &&
          startOf(node) > startOf(fn) &&
          endOf(node) < endOf(fn),
      )
      value = variable?.type === 'VariableDeclarator' ? unwrapped(variable.init) : undefined
    }
  }
  const head = value && headOf(value)
  const fromRouter = head?.type === 'CallExpression' && file.textOf(head.callee) === 'router'
  if (value && (fromRouter || (isLink(value) && head?.type === 'Identifier'))) return value
  throw new CannotEdit('has no createApp function that returns a router() chain')
}
