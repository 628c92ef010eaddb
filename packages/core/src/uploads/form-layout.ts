import { stepsOf } from '../schema/fields.ts'
import type { Schema } from '../schema/schema.ts'
import { anyShape, type Shape } from '../schema/shape.ts'
import { validatorOf } from '../schema/validator.ts'

/** What a schema wants of a file that arrives under some name. */
export interface FileSlot {
  maxSize: number
  /** Whether a second file under this name would have nowhere to go. */
  isSingle: boolean
  /** Whether the schema wants a web `File`, as `z.file()` does. */
  isWeb: boolean
}

function inside(shape: Shape, step: string): Shape[] {
  if (shape.isAny) return [anyShape]
  const items = shape.items && /^\d*$/.test(step) ? [...(shape.places ?? []), shape.items] : []
  const field = step === '' ? undefined : shape.field(step)
  return field ? [...items, field] : items
}

function requiresFile(shape: Shape, above: readonly Shape[]): boolean {
  if (above.includes(shape) || shape.isAny || shape.literals.size > 0) return false
  const needs = (inner: Shape | undefined): boolean => !!inner && requiresFile(inner, [...above, shape])
  const objects = shape.union?.branches ?? (shape.fields ? [shape] : [])
  const ways = [
    ...[...shape.scalars].map((scalar) => scalar === 'file'),
    // Even one that may be empty: a form that lacks its enctype would lose the files unnoticed.
    ...(shape.items ? [needs(shape.item(0))] : []),
    ...objects.map(({ required, fields }) => [...required].some((name) => needs(fields?.get(name)))),
  ]
  return ways.length > 0 && ways.every(Boolean)
}

/** Where a schema has files. It is known before validation, so that an unwanted file is never stored. */
export class FormLayout {
  readonly shape: Shape

  constructor(schema: Schema) {
    this.shape = validatorOf(schema).shape
  }

  /** Whether the form must be one that can carry files. */
  get requiresFile(): boolean {
    return requiresFile(this.shape, [])
  }

  /** The slot for a field such as `photos[]` or `album[cover]`, or undefined if no file belongs there. */
  slotOf(name: string): FileSlot | undefined {
    const takesFile = ({ file, isAny }: Shape): boolean => isAny || file !== undefined
    const { here, steps } = this.#find(name)
    const listed = here.flatMap((shape) => inside(shape, '')).filter(takesFile)
    const files = [...here.filter(takesFile), ...listed]
    if (files.length === 0) return undefined
    return {
      maxSize: Math.max(
        ...files.map(({ file, isAny }) => (file && !isAny ? file.maxSize : Number.POSITIVE_INFINITY)),
      ),
      isSingle: listed.length === 0 && !steps.includes(''),
      isWeb: files.every(({ file }) => file?.isWeb),
    }
  }

  /** Whether the field is an object or a list, which may come as a part of JSON. */
  takesJson(name: string): boolean {
    return this.#find(name).here.some(({ fields, items }) => fields || items)
  }

  #find(name: string): { here: Shape[]; steps: string[] } {
    const steps = stepsOf(name, this.shape) ?? [name]
    let here = [this.shape]
    for (const step of steps) here = [...new Set(here.flatMap((shape) => inside(shape, step)))]
    return { here, steps }
  }
}
