import type { Database } from '@firesteel/app'
import { LaunchError } from 'firesteel'
import { z } from 'zod'

/** A column that the app has added to users or teams. Replies show it. */
export interface Field<Value = unknown> {
  /** What a person may set it to. Without this, only the app's own code sets it. */
  schema?: z.ZodType<Value | undefined>
  /** By default its name, in words. */
  label?: string
  /** Asks for it when the account, or the team, is made. */
  atRegistration?: boolean
}

export type FieldsFor<Values> = { [Name in keyof Values]: Field<Values[Name]> }

export const FieldList = z.array(
  z.object({
    name: z.string(),
    label: z.string(),
    kind: z.enum(['text', 'number', 'checkbox', 'date', 'choice']),
    choices: z.array(z.string()),
    required: z.boolean(),
    atRegistration: z.boolean(),
  }),
)

type Described = z.output<typeof FieldList>[number]

function describe(name: string, schema: z.ZodType, { label, atRegistration = false }: Field): Described {
  const whole = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })
  const { type, format, enum: values = [] } = whole.anyOf?.[0] ?? whole
  const choices = values.filter((value) => typeof value === 'string')
  const kinds = { boolean: 'checkbox', number: 'number', integer: 'number' } as const
  const kind = Object.entries(kinds).find(([each]) => [type].flat().some((own) => own === each))?.[1]
  const words = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
  return {
    name,
    label: label ?? words.replace(/^./, (letter) => letter.toUpperCase()),
    kind: choices.length > 0 ? 'choice' : (kind ?? (format === 'date' ? 'date' : 'text')),
    choices,
    required: !mayBeLeftOut(schema) && !schema.safeParse(null).success,
    atRegistration,
  }
}

const mayBeLeftOut = (schema: z.ZodType): boolean => z.safeParse(z.object({ value: schema }), {}).success

/** What follows from the fields that an app has added to one table. */
export class OwnFields {
  readonly names: string[]
  readonly described: Described[] = []
  /** For the schemas of a reply, of making a row and of changing one. */
  readonly shapes: Record<'shown' | 'made' | 'changed', Record<string, z.ZodType>> = {
    shown: {},
    made: {},
    changed: {},
  }
  readonly #table: 'users' | 'teams'

  constructor(table: 'users' | 'teams', fields: Record<string, Field>, taken: string[]) {
    this.#table = table
    this.names = Object.keys(fields)
    for (const [name, field] of Object.entries(fields)) {
      if (!/^[a-z][a-zA-Z\d]*$/.test(name) || taken.includes(name)) {
        throw new LaunchError([
          `${JSON.stringify(name)} cannot be a field of ${table}. Use camelCase, and none of: ${taken.join(', ')}.`,
        ])
      }
      // A stored value may be older than its schema, and must still be shown.
      this.shapes.shown[name] = z.unknown()
      const { schema, atRegistration } = field
      if (!schema) {
        if (atRegistration)
          throw new LaunchError([
            `The field ${name} of ${table} is asked for at registration, so it needs a schema.`,
          ])
        continue
      }
      const described = describe(name, schema, field)
      this.described.push(described)
      if (atRegistration)
        this.shapes.made[name] = described.required || mayBeLeftOut(schema) ? schema : schema.optional()
      // A change that leaves a field out must not set it to its default.
      this.shapes.changed[name] = (
        schema instanceof z.ZodDefault ? (schema.unwrap() as z.ZodType) : schema
      ).optional()
    }
  }

  /** Their values in one row. */
  async of(db: Database, id: number): Promise<object> {
    if (this.names.length === 0) return {}
    const columns = this.names as 'name'[]
    return (await db.selectFrom(this.#table).select(columns).where('id', '=', id).executeTakeFirst()) ?? {}
  }

  /** Stops the launch if a migration is missing, which would otherwise fail every call. */
  async check(db: Database): Promise<void> {
    await this.of(db, 0).catch((error) => {
      throw new LaunchError([
        `The fields of ${this.#table} (${this.names.join(', ')}) cannot be read: ${error.message}. Add their columns in a migration.`,
      ])
    })
  }
}
