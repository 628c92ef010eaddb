/** How one type of field is written in each layer. Every string is code, unless it says otherwise. */
export interface FieldType {
  /** The name of its column's type. */
  readonly column: string
  readonly typeScript: string
  /** The schema of a stored value. */
  readonly stored: string
  /** The schema of a value that a client sends. */
  readonly accepted: string
  /** Added to `accepted` when the field is not optional. */
  readonly whenRequired?: string
  /** The value of a field that is left out and is not optional. Without one it must be sent. */
  readonly fallback?: string
  /** Its component in src/web/ui/fields.tsx. */
  readonly control: string
  /** Its methods of `FormValues`: when it is required, and when it is optional. */
  readonly readers: readonly [string, string]
  /** Two values for tests, as JSON carries them. */
  readonly samples: readonly [unknown, unknown]
  /** A value that `accepted` refuses. */
  readonly wrong: unknown
}

const text = {
  column: 'text',
  typeScript: 'string',
  stored: 'z.string()',
  readers: ['text', 'optionalText'],
  wrong: 5,
} as const

const numeric = {
  typeScript: 'number',
  control: 'NumberField',
  readers: ['number', 'optionalNumber'],
} as const

export const fieldTypes = {
  string: {
    ...text,
    accepted: "z.string().trim().max(500, 'must be at most 500 characters')",
    whenRequired: ".min(1, 'must not be empty')",
    control: 'TextField',
    samples: ['First', 'Second'],
  },
  text: {
    ...text,
    accepted: "z.string().max(100_000, 'must be at most 100,000 characters')",
    whenRequired: ".regex(/\\S/, 'must not be empty')",
    control: 'TextArea',
    samples: ['Some text', 'Other text'],
  },
  int: {
    ...numeric,
    column: 'integer',
    stored: 'z.int()',
    accepted: "z.int('must be a whole number')",
    samples: [3, 40],
    wrong: 1.5,
  },
  number: {
    ...numeric,
    column: 'real',
    stored: 'z.number()',
    accepted: "z.number('must be a number')",
    samples: [2.5, 0.1],
    wrong: 'many',
  },
  boolean: {
    column: 'boolean',
    typeScript: 'boolean',
    stored: 'z.boolean()',
    accepted: 'z.boolean()',
    fallback: 'false',
    control: 'CheckboxField',
    readers: ['checked', 'checked'],
    samples: [true, false],
    wrong: 'perhaps',
  },
  date: {
    column: 'date',
    typeScript: 'string',
    stored: 'z.iso.date()',
    accepted: "z.iso.date('must be a date such as 2030-01-31')",
    control: 'DateField',
    readers: ['text', 'optionalText'],
    samples: ['2030-01-31', '2031-06-15'],
    wrong: '2030-02-31',
  },
  datetime: {
    column: 'timestamptz',
    typeScript: 'Date',
    stored: 'z.date()',
    accepted:
      "z.iso.datetime({ offset: true, error: 'must be a date and time such as 2030-01-31T09:30:00Z' }).transform((text) => new Date(text))",
    control: 'DateTimeField',
    readers: ['dateTime', 'optionalDateTime'],
    samples: ['2030-01-31T09:30:00.000Z', '2031-06-15T18:45:00.000Z'],
    wrong: 'soon',
  },
} as const satisfies Record<string, FieldType>

export type TypeName = keyof typeof fieldTypes
