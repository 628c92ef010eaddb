import type { ComponentType } from 'react'

/** Any resource's row, as its routes give it. */
export type Row = { id: number; [name: string]: unknown }

/** What it takes to name the rows of a resource, and to pick one. */
export interface Source<Name extends string = string> {
  api: string
  /** What one row is called, in lower case. */
  one: string
  /** The field that names a row. Without one, its id does. */
  nameField?: Name
  /** Whether its list takes `?q=`. */
  searchable?: boolean
% if (knowsUsers) {
  /** Whether a POST of `{ email }` adds someone to its list. */
  addsByAddress?: boolean
% }
  /** Whether it can be read without signing in. */
  public?: boolean
  /** Offers Edit and Delete on a team's row only to its maker. `access.ts` decides what is allowed. */
  makerOnly?: boolean
}

type PlainType = 'string' | 'text' | 'int' | 'number' | 'decimal' | 'boolean' | 'date' | 'datetime' | 'email' | 'url'

export interface FileFieldProps {
  name: string
  label: string
  initial: Row | undefined
  required: boolean
}

export type Field<Name extends string = string> = {
  name: Name
  label: string
  /** What it is sent as, if not by its name. */
  key?: Name
  optional?: boolean
  sortable?: boolean
  /** The list's parameter that filters by it. */
  filter?: string
  /** Leaves it out of forms. */
  readOnly?: boolean
} & ({ type: PlainType } | { type: 'file'; control: ComponentType<FileFieldProps> } | { type: 'enum'; values: readonly string[] } | { type: 'ref' | 'refs'; to: Source })

/** All that the shared pages know of a resource. */
export interface Resource<Name extends string = string> extends Source<Name> {
  page: string
  many: string
  fields: Field<Name>[]
  /** What the table shows after each row's name. */
  columns: Name[]
}

export const keyOf = (field: Field): string => field.key ?? field.name

export const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1)

export const isRow = (value: unknown): value is Row => typeof value === 'object' && value !== null && 'id' in value

/** The rows in a reference's value, which may be one, several or null. */
export const rowsIn = (value: unknown): Row[] => [value].flat().filter(isRow)

export function nameOf({ nameField, one }: Source, row: Row): string {
  return String((nameField && row[nameField]) || `${capital(one)} ${row.id}`)
}
