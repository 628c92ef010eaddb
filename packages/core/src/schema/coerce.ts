import { JsonText } from './json-text.ts'
import { addUndefined, nullAsItem, revive } from './revive.ts'
import { fromText } from './scalars.ts'
import { anyShape, type Data, isData, type Shape } from './shape.ts'

/** How one place carries values as text. */
export interface TextSyntax {
  /** The items of a list that comes as one text. Without it, a list comes as repeated fields. */
  split?(text: string): string[]
  /** Whether the schema must finish without a promise. */
  isSync?: boolean
}

export const fieldSyntax: TextSyntax = {}

/**
 * What a field that is required and absent means. A form sends nothing for an empty list, a blank date,
 * or an object whose own fields are all absent.
 */
export function standIn(shape: Shape, seen: readonly Shape[] = []): unknown {
  const isNullable = shape.scalars.has('null')
  if (shape.fields && !seen.includes(shape) && !(isNullable && shape.required.size > 0)) {
    return fill({}, shape, [...seen, shape])
  }
  if (isNullable) return null
  return shape.mayBeEmpty ? shape.collect([]) : undefined
}

function fill(object: Data, shape: Shape, seen?: readonly Shape[]): Data {
  for (const name of shape.required) {
    const field = shape.fields?.get(name) as Shape
    if (Object.hasOwn(object, name) || field.whenAbsent || (field.preprocess && !field.fields)) continue
    const value = standIn(field, seen)
    if (value !== undefined) object[name] = value
  }
  return addUndefined(object, shape)
}

/** The text, for a preprocessor. A blank that it would only pass on is absent, as it is for any other field. */
function forPreprocessor(text: string, shape: Shape): unknown {
  const value = fromText(text, shape)
  if (value !== undefined) return value === null ? null : text
  try {
    const given = shape.preprocess?.(text)
    // The schema runs it again, and meets any failure then.
    if (given instanceof Promise) given.catch(() => {})
    const isBlank = given === undefined || (typeof given === 'string' && given.trim() === '')
    return isBlank && !shape.items ? undefined : text
  } catch {
    return text
  }
}

function coerceText(text: string, shape: Shape, syntax: TextSyntax): unknown {
  if (shape.preprocess) return forPreprocessor(text, shape)
  const value = fromText(text, shape)
  if (!shape.items) return value
  // Where a union takes one value or many, one value stays one.
  const isOne = syntax.split ? value !== text || shape.literals.has(text) : true
  if (isOne && value !== undefined && shape.accepts(value)) return value
  if (value === undefined && !syntax.split && shape.scalars.size > 0) return undefined
  return syntax.split ? coerceList(syntax.split(text), shape, fieldSyntax) : asOneItem(text, shape, syntax)
}

function coerceJson(json: JsonText, shape: Shape, syntax: TextSyntax): unknown {
  const { items, fields } = shape
  if (json.isCertain) return revive(json.parse(false), shape)
  if (shape.isAny || shape.preprocess || (shape.takesText && !items && !fields)) {
    return coerceText(json.text, shape, syntax)
  }
  const value = json.parse(
    shape.takesText || json.text.trim() === '' || !(fields ?? items?.fields ?? items?.items),
  )
  if (value === undefined) return coerceText(json.text, shape, syntax)
  const isItem = items && !fields && value !== null && !Array.isArray(value) && !shape.accepts(value)
  return isItem ? asOneItem(json, shape, syntax) : revive(value, shape)
}

function coerceList(list: readonly unknown[], shape: Shape, syntax: TextSyntax): unknown {
  const items: unknown[] = []
  for (const [at, given] of list.entries()) {
    const place = shape.item(at)
    const item = coerce(given, place, syntax)
    if (item === null) items.push(nullAsItem(place))
    else if (item !== undefined || shape.places || typeof given !== 'string') items.push(item)
  }
  return shape.collect(items)
}

function asOneItem(given: string | JsonText, shape: Shape, syntax: TextSyntax): unknown {
  // A list that holds itself would wrap the value for ever.
  const seen = new Set<Shape>()
  for (let at = shape; at.items; at = at.item(0)) {
    if (seen.has(at)) return typeof given === 'string' ? given : given.text
    seen.add(at)
  }
  return coerceList([given], shape, syntax)
}

function coerceObject(data: Data, whole: Shape, syntax: TextSyntax): Data {
  const shape = whole.union ? whole.narrow(data, (value, field) => coerce(value, field, syntax)) : whole
  const object: Data = {}
  for (const name in data) {
    const field = shape.field(name)
    const given = data[name]
    if (!field || name === '__proto__') continue
    // An optional list that is sent empty filters nothing, as one that is left out.
    const isNone = given instanceof JsonText && given.isCertain && given.text === '[]'
    if (isNone && field.whenAbsent === 'nothing' && shape.fields?.has(name)) continue
    const value = coerce(given, field, syntax)
    if (value !== undefined) object[name] = value
  }
  return syntax.split ? addUndefined(object, shape) : fill(object, shape)
}

/** Data whose leaves are text, as the values that the shape expects. Keys that the schema would strip are dropped. */
export function coerce(value: unknown, shape: Shape, syntax: TextSyntax): unknown {
  if (typeof value === 'string') return coerceText(value, shape, syntax)
  if (value instanceof JsonText) return coerceJson(value, shape, syntax)
  if (shape.preprocess) return coerce(value, anyShape, fieldSyntax)
  if (Array.isArray(value)) return coerceList(value, shape, syntax)
  if (isData(value)) return coerceObject(value, shape.fields ? shape : anyShape, syntax)
  const isOneOfMany = shape.items?.file || shape.items?.isAny || shape.places?.[0]?.file
  const isFile = typeof value === 'object' && value !== null && 'size' in value && 'name' in value
  return isFile && isOneOfMany && !shape.file ? shape.collect([value]) : value
}
