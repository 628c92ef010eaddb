import { $ZodLazy, type $ZodType } from 'zod/v4/core'
import { defOf, leadingTo, targetOf, withDef } from './zod-internals.ts'

/** The members of zod's definitions that hold a schema, or a list of them. */
const HOLDERS = 'element innerType in out left right keyType valueType rest catchall options items'.split(' ')

const DEEPEST = 200
const MOST_SCHEMAS = 50_000

type Members = Record<string, $ZodType | $ZodType[] | null | undefined>

function childrenOf(schema: $ZodType): $ZodType[] {
  const def = defOf(schema)
  if (def.type === 'lazy') return [targetOf(schema)]
  const held = HOLDERS.flatMap((name) => (def as unknown as Members)[name] ?? [])
  return def.type === 'object' ? [...Object.values(def.shape), ...held] : held
}

/** A schema and all inside it, or undefined if that never ends, as when a function makes each level anew. */
export function schemasIn(root: $ZodType): $ZodType[] | undefined {
  const depths = new Map([[root, 0]])
  for (const [schema, depth] of depths) {
    if (depth > DEEPEST || depths.size > MOST_SCHEMAS) return undefined
    for (const child of childrenOf(schema)) if (!depths.has(child)) depths.set(child, depth + 1)
  }
  return [...depths.keys()]
}

export function isPreprocess(schema: $ZodType): boolean {
  const def = defOf(schema)
  return def.type === 'pipe' && defOf(def.in).type === 'transform'
}

/** A copy of a schema in which `replace` has had its say on each part that `matches`. The rest is shared. */
export function rewrite(
  root: $ZodType,
  matches: (schema: $ZodType) => boolean,
  replace: (copy: $ZodType, original: $ZodType) => $ZodType,
): $ZodType {
  const copies = new Map<$ZodType, $ZodType>()
  const copyOf = (schema: $ZodType): $ZodType => {
    const known = copies.get(schema)
    if (known) return known
    if (!schemasIn(schema)?.some(matches)) return schema
    // Stands for the copy until that is made, for a schema that holds itself.
    const later = new $ZodLazy({ type: 'lazy', getter: () => copies.get(schema) as $ZodType })
    copies.set(schema, later)
    const def = defOf(schema)
    const changes: Record<string, unknown> = {}
    for (const name of HOLDERS) {
      const held = (def as unknown as Members)[name]
      // What follows a pipe's first schema gets that one's output, and not what was sent.
      if (held && name !== 'out') changes[name] = Array.isArray(held) ? held.map(copyOf) : copyOf(held)
    }
    if (def.type === 'pipe' && isPreprocess(schema)) changes.out = copyOf(def.out)
    if (def.type === 'object') {
      changes.shape = Object.fromEntries(Object.entries(def.shape).map(([key, each]) => [key, copyOf(each)]))
    }
    if (def.type === 'lazy') Object.assign(changes, leadingTo(copyOf(targetOf(schema))))
    const copy = withDef(schema, changes)
    copies.set(schema, matches(schema) ? replace(copy, schema) : copy)
    return copies.get(schema) as $ZodType
  }
  return copyOf(root)
}
