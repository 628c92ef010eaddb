import type { Database } from '@firesteel/app'
import { LaunchError } from 'firesteel'
import { z } from 'zod'
import { Name } from './schema.ts'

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
    required: z.boolean().describe('Whether it has no blank value'),
    initial: z.union([z.string(), z.number(), z.boolean()]).nullable().describe('Its default'),
    atRegistration: z.boolean(),
  }),
)

type Described = z.output<typeof FieldList>[number]

/** What a schema makes of a value. A check that waits cannot be asked here, and is taken to refuse. */
function outcomeOf(schema: z.ZodType, value: null | undefined): { data: unknown } | undefined {
  try {
    const { success, data } = schema.safeParse(value)
    return success ? { data } : undefined
  } catch {
    return undefined
  }
}

/** The JSON schemas of the values that a schema takes, but for null. */
function alternativesOf(schema: z.ZodType): z.core.JSONSchema.JSONSchema[] {
  const whole = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })
  const flatten = (each: z.core.JSONSchema.JSONSchema | undefined): z.core.JSONSchema.JSONSchema[] => {
    if (!each || each.type === 'null') return []
    return each.$ref
      ? flatten(whole.$defs?.[each.$ref.split('/').at(-1) ?? ''])
      : (each.anyOf?.flatMap(flatten) ?? [each])
  }
  return flatten(whole)
}

const KINDS: Record<string, Described['kind']> = {
  string: 'text',
  boolean: 'checkbox',
  number: 'number',
  integer: 'number',
}

/** Gives `undefined` for a value that no plain input holds, such as a list. */
function describe(
  name: string,
  schema: z.ZodType,
  { label, atRegistration = false }: Field,
): Described | undefined {
  const all = alternativesOf(schema)
  const values = all
    .flatMap((each) => each.enum ?? each.const ?? [undefined])
    .filter((value) => value !== null)
  const choices = values.every((value) => typeof value === 'string') ? values : []
  const plain = all[0]?.format === 'date' ? 'date' : KINDS[String([all[0]?.type].flat()[0])]
  const kind = choices.length > 0 ? 'choice' : plain
  const words = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
  const { data: initial } = outcomeOf(schema, undefined) ?? {}
  const isPlain = typeof initial === 'string' || typeof initial === 'number' || typeof initial === 'boolean'
  const required = !outcomeOf(schema, null) && (initial !== undefined || !outcomeOf(schema, undefined))
  return (
    kind && {
      name,
      label: label ?? words.replace(/^./, (letter) => letter.toUpperCase()),
      kind,
      choices,
      required,
      initial: isPlain ? initial : null,
      atRegistration,
    }
  )
}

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
      if (described) this.described.push(described)
      if (atRegistration) this.shapes.made[name] = outcomeOf(schema, null) ? schema.optional() : schema
      // A change that leaves a field out must not reach any default that it has.
      this.shapes.changed[name] = schema.nonoptional().optional()
    }
  }

  /** The schema of a change to a row. It needs a name only where there is nothing else to change. */
  changeSchema(): z.ZodType {
    const { changed } = this.shapes
    return z.object({ name: Object.keys(changed).length > 0 ? Name.optional() : Name, ...changed })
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
