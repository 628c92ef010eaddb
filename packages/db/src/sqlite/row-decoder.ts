import type { ColumnKind } from '../sql/column-kinds.ts'

/** Makes a row object from the array of values that SQLite gives. */
export type RowDecoder = (values: unknown[]) => unknown

function toDate(value: string | number): Date {
  // SQLite's own CURRENT_TIMESTAMP is UTC without saying so.
  const bare = typeof value === 'string' && value.length === 19
  return new Date(bare ? `${value.replace(' ', 'T')}Z` : value)
}

const conversions: Partial<Record<ColumnKind, (value: string) => string>> = {
  boolean: (value) => `${value} !== 0`,
  timestamp: (value) => `toDate(${value})`,
  json: (value) => `JSON.parse(${value})`,
}

/** One object literal for each statement gives all its rows one shape, which V8 builds and serialises fastest. */
export function compileRowDecoder(columns: { name: string; kind: ColumnKind | undefined }[]): RowDecoder {
  const fields = columns.map(({ name, kind }, index) => {
    const value = `values[${index}]`
    const convert = kind && conversions[kind]
    // A name is only ever a string literal. Brackets keep "__proto__" an ordinary key.
    const key = name === '__proto__' ? '["__proto__"]' : JSON.stringify(name)
    return `${key}: ${convert ? `${value} === null ? null : ${convert(value)}` : value}`
  })
  return new Function('toDate', `return (values) => ({ ${fields.join(', ')} })`)(toDate)
}
