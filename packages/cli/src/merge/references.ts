import { posix } from 'node:path'

/** A file that some code refers to, and the exports that it takes from there. */
export interface Reference {
  target: string
  names: string[]
  /** Those of the names that it takes as types. */
  types: string[]
  /** It may take any other, as `import * as`, `export *` and `import()` do. */
  isWhole: boolean
}

/** Read by pattern, since it may be a style sheet, or code with conflict markers in it. */
const reference = /(?:(type\s*)?\{([^{}]*)\}\s*from\s*)?['"(]((?:\.\.?|[@~#])?\/[^'"()\s?]+)/g

function candidates(from: string, specifier: string): string[] {
  if (specifier.startsWith('/')) return [`src/web/public${specifier}`]
  const path = specifier.startsWith('.')
    ? posix.join(posix.dirname(from), specifier)
    : `src${specifier.slice(1)}`
  const stem = path.replace(/\.jsx?$/, '')
  return [path, ...['.ts', '.tsx', '/index.ts', '/index.tsx'].map((ending) => stem + ending)]
}

/** What a file refers to among the paths that `isKnown`. */
export function referencesOf(path: string, text: string, isKnown: (path: string) => boolean): Reference[] {
  return [...text.matchAll(reference)].flatMap(([, onlyTypes, clause = '', specifier = '']) => {
    const target = candidates(path, specifier).find(isKnown)
    const names = clause.split(',').flatMap((each) => /^\s*(?:type\s+)?([\w$]+)/.exec(each)?.[1] ?? [])
    const types = onlyTypes ? names : [...(clause.match(/(?<=\btype\s+)[\w$]+/g) ?? [])]
    return target ? { target, names, types, isWhole: clause === '' } : []
  })
}
