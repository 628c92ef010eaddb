import type { LargeIntegers } from '../sql/integers.ts'
import { resultsOf, type Schema } from '../sql/scope.ts'
import type { ShapedQuery } from '../sql/shapes.ts'
import { signatureOf, typeNamed, type ValueType } from '../sql/value-types.ts'
import { compileRowDecoder, type RowDecoder } from './row-decoder.ts'

const total: ValueType = { kind: 'numeric' }

/** Makes row objects from what one statement gives. */
export class Decoder {
  /** As `layoutOf` writes it. */
  readonly layout: string
  readonly #columns: { name: string; type: string | null }[]
  readonly #computes: boolean
  readonly #schema: Schema
  readonly #largeIntegers: LargeIntegers
  #decode: RowDecoder | undefined
  #signature = ''
  /** That of the query which `#decode` was last checked against. */
  #shape: object | undefined

  constructor(layout: string, schema: Schema, largeIntegers: LargeIntegers) {
    this.layout = layout
    this.#columns = layout ? JSON.parse(layout) : []
    this.#computes = this.#columns.some(({ type }) => !type)
    this.#schema = schema
    this.#largeIntegers = largeIntegers
  }

  rowsOf<Row>(found: unknown[][], query: ShapedQuery): Row[] {
    return (found.length === 0 ? found : found.map(this.#decoderFor(query))) as Row[]
  }

  #decoderFor({ query, sql, shape }: ShapedQuery): RowDecoder {
    if (this.#decode && (!this.#computes || (shape && shape === this.#shape))) return this.#decode
    this.#shape = shape
    // One SQL text can stand for queries whose computed columns differ in type, as `select ?` does.
    const results = resultsOf(query, this.#schema)
    const signature = signatureOf(results)
    if (this.#decode && this.#signature === signature) return this.#decode
    const columns = this.#columns.map(({ name, type }) => {
      const known = results?.get(name)?.type ?? typeNamed(type)
      return { name, type: known ?? (/\bsum\s*\(/i.test(sql) ? total : undefined) }
    })
    this.#signature = signature
    this.#decode = compileRowDecoder(columns, this.#largeIntegers)
    return this.#decode
  }
}
