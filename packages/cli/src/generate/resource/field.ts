import { UsageError } from '../../command-line/failure.ts'
import { Words } from '../words.ts'
import { type FieldType, fieldTypes, type TypeName } from './field-types.ts'

const MOST_FIELDS = 100

export interface Field extends FieldType {
  /** As code and JSON spell it: `dueOn`. */
  readonly name: string
  /** As pages show it: `Due on`. */
  readonly label: string
  readonly type: TypeName
  readonly isOptional: boolean
}

const unusable: [reason: string, names: string[]][] = [
  ['every resource has it already', ['id', 'userId', 'createdAt']],
  ['PostgreSQL has a column of its own with that name', ['tableoid', 'xmin', 'xmax', 'cmin', 'cmax', 'ctid']],
  [
    'JavaScript gives it a meaning on every object',
    [...Object.getOwnPropertyNames(Object.prototype), 'then', 'toJSON'],
  ],
  [
    "it would hide a form's own member of that name",
    ['elements', 'reset', 'nodeName', 'nodeType', 'parentNode', 'tagName'],
  ],
]

const isTypeName = (name: string): name is TypeName => Object.hasOwn(fieldTypes, name)

function readField(text: string): Field {
  const types = `The types are: ${Object.keys(fieldTypes).join(', ')}. Add ? for an optional one.`
  const [, given, earlyMark, type = '', mark] = /^([^:?]*)(\?)?:([^:?]+)(\?)?$/.exec(text) ?? []
  if (given === undefined)
    throw new UsageError(`Write ${JSON.stringify(text)} as name:type, such as title:string. ${types}`)
  if (!isTypeName(type)) throw new UsageError(`${JSON.stringify(type)} is not a type of field. ${types}`)
  const { camel: name, label } = Words.read(given, 'a field')
  const [reason] =
    unusable.find(([, names]) => names.some((each) => each.toLowerCase() === name.toLowerCase())) ?? []
  if (reason)
    throw new UsageError(`A field cannot be named "${name}": ${reason}. Leave it out, or rename it.`)
  return { ...fieldTypes[type], name, label, type, isOptional: Boolean(earlyMark ?? mark) }
}

/** Reads arguments such as `title:string` and `due:date?`. */
export function readFields(texts: readonly string[]): Field[] {
  if (texts.length > MOST_FIELDS) throw new UsageError(`A resource may have up to ${MOST_FIELDS} fields.`)
  const fields = texts.map(readField)
  // SQLite ignores letter case in the names of columns.
  const names = fields.map(({ name }) => name.toLowerCase())
  const repeat = fields.find((_, at) => names.indexOf(names[at] ?? '') !== at)
  if (repeat) throw new UsageError(`Two fields are named "${repeat.name}". Rename one.`)
  return fields
}

/** Whether a client must send it. */
export const isRequired = (field: Field): boolean => !field.isOptional && field.fallback === undefined

/** One line of code for each field. */
export const lines = (fields: readonly Field[], line: (field: Field) => string): string =>
  fields.map(line).join('\n')
