import { type Field, lines } from './field.ts'
import type { Resource } from './resource.ts'

const accepted = ({ name, accepted, whenRequired = '', isOptional }: Field): string =>
  `  ${name}: ${accepted}${isOptional ? '.nullable()' : whenRequired},`

const stored = ({ name, stored, isOptional }: Field): string =>
  `    ${name}: ${stored}${isOptional ? '.nullable()' : ''},`

function withDefault({ name, fallback, isOptional }: Field): string {
  const value = isOptional ? 'null' : fallback
  return `  ${name}: fields.${name}${value ? `.default(${value})` : ''},`
}

export const schemaFile = ({ Type, fields }: Resource): string => `import { z } from 'zod'

/** What a client may send. */
const fields = {
${lines(fields, accepted)}
}

export const ${Type} = z
  .object({
    id: z.int(),
${lines(fields, stored)}
    createdAt: z.date(),
  })
  .meta({ id: '${Type}' })
export type ${Type} = z.output<typeof ${Type}>

export const ${Type}Page = z.object({ items: z.array(${Type}), nextCursor: z.string().nullable() })

export const New${Type} = z.object({
${lines(fields, withDefault)}
})
export type New${Type} = z.output<typeof New${Type}>

export const ${Type}Changes = z.object(fields).partial()
export type ${Type}Changes = z.output<typeof ${Type}Changes>

export const ${Type}Filter = z.object({
  limit: z.int().min(1).max(200).default(50),
  cursor: z.string().optional(),
})
export type ${Type}Filter = z.output<typeof ${Type}Filter>
`
