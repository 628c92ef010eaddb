import pluralize from 'pluralize'
import { identifier } from '../identifiers.ts'
import type { Words } from '../words.ts'
import { type Field, isRequired } from './field.ts'

/** What the templates know of a resource. The examples are for `blog-post`. */
export interface Resource {
  readonly one: Words
  readonly many: Words
  /** `BlogPost`: its type and schema. */
  readonly Type: string
  /** `blogPost`: a variable that holds one. */
  readonly item: string
  /** `blogPosts`: its router. */
  readonly routes: string
  /** `blogPosts` */
  readonly table: string
  /** `/api/blog-posts` */
  readonly path: string
  readonly fields: readonly Field[]
  /** The field that names one in a list, if any can. */
  readonly title: Field | undefined
}

/** `schemas` are the names that the app's API document has already. */
export function describeResource(
  name: Words,
  fields: readonly Field[],
  schemas: readonly string[],
): Resource {
  const one = name.withLast((word) => pluralize.singular(word) || word)
  const many = one.withLast(pluralize.plural)
  const item = identifier(one.camel, 'Item')
  return {
    one,
    many,
    Type: identifier(one.pascal, 'Item', schemas),
    item,
    routes: identifier(many.camel, 'Routes', [item]),
    table: many.camel,
    path: `/api/${many.kebab}`,
    fields,
    title: fields.find((field) => field.type === 'string' && isRequired(field)),
  }
}
