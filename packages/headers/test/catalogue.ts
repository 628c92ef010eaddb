import type { TypedHeader } from '../src/index.ts'
import * as api from '../src/index.ts'

/** Every typed header that the package exports, so that a new one cannot miss the shared tests. */
export const typedHeaders = Object.entries(api).filter(
  ([name, value]) => name !== 'Date' && typeof value === 'object' && 'parse' in value,
) as [string, TypedHeader<unknown>][]

/** Parses a text that a test knows to be well-formed. */
export function parsed<T>(header: Pick<TypedHeader<T>, 'parse'>, text: string): T {
  const value = header.parse(text)
  if (value === undefined) throw new Error(`Expected ${JSON.stringify(text)} to be well-formed.`)
  return value
}
