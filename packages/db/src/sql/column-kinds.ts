/** The column types that need another name, or a conversion, to act alike on both engines. */
export type ColumnKind = 'serial' | 'integer' | 'float' | 'boolean' | 'timestamp' | 'json' | 'bytes'

const patterns: [ColumnKind, RegExp][] = [
  ['serial', /^(?:big)?serial$/i],
  ['integer', /^(?:integer|bigint|int8)$/i],
  ['float', /^real$/i],
  ['boolean', /^bool(?:ean)?$/i],
  ['timestamp', /^(?:timestamp|datetime)/i],
  ['json', /^jsonb?(?: text)?$/i],
  ['bytes', /^(?:blob|bytea|binary|varbinary)/i],
]

export function kindOf(dataType: string | null | undefined): ColumnKind | undefined {
  return dataType ? patterns.find(([, pattern]) => pattern.test(dataType))?.[0] : undefined
}
