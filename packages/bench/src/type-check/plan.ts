export const ROUTES_PER_ROUTER = 10
/** One client call for every five routes. */
export const CALLS_PER_ROUTER = 2

/** An app's source, by file name. */
export type Files = Record<string, string>

/** Writes the same app for one framework. Each `n` is one resource, with its own schemas and ten routes. */
export interface AppWriter {
  /** The packages that its files import. */
  packages: readonly string[]
  shared: string
  router(n: number): string
  app(all: readonly number[]): string
  /** Imports, and the making of the client. */
  clientHead: string
  /** A call to each of the ten routes, in their order, that reads a typed field of the reply. */
  calls(n: number): string[]
}

/** Each resource has fields of its own, so that the compiler can share no work between them. */
export const schemasOf = (n: number): string => `
const Id = z.object({ id: z.string() })
const NoteId = z.object({ id: z.string(), noteId: z.string() })
const Filter = z.object({ q: z.string().optional(), sort${n}: z.enum(['new', 'old']).optional() })
const Draft = z.object({ title: z.string().min(1), count${n}: z.number(), tags: z.array(z.string()) })
const Change = z.object({ title: z.string().optional(), count${n}: z.number().optional() })
const Note = z.object({ text${n}: z.string() })

interface Item { id: string; owner: number; title: string; count${n}: number; tags: string[]; createdAt: Date }
declare function find(owner: number, id: string): Promise<Item | undefined>
declare function list(owner: number, filter: z.output<typeof Filter>): Promise<Item[]>
declare function save(owner: number, change: z.output<typeof Change>): Promise<Item>
`

export function filesOf(writer: AppWriter, routes: number): Files {
  if (!Number.isInteger(routes / ROUTES_PER_ROUTER) || routes <= 0) {
    throw new RangeError(`The number of routes must be a multiple of ${ROUTES_PER_ROUTER}, not ${routes}.`)
  }
  const all = Array.from({ length: routes / ROUTES_PER_ROUTER }, (_, n) => n)
  // The calls move on with each router, so that every kind of route is called.
  const calls = all.flatMap((n) => {
    const first = (n * CALLS_PER_ROUTER) % ROUTES_PER_ROUTER
    return writer.calls(n).slice(first, first + CALLS_PER_ROUTER)
  })
  const functions = calls.map(
    (call, at) => `export async function call${at}(): Promise<number> {\n${call}\n}`,
  )
  return {
    'shared.ts': writer.shared,
    ...Object.fromEntries(all.map((n) => [`router-${n}.ts`, writer.router(n)])),
    'app.ts': `${all.map((n) => `import { router${n} } from './router-${n}.js'\n`).join('')}${writer.app(all)}`,
    'client.ts': [writer.clientHead, ...functions].join('\n'),
  }
}
