import type { $ZodObjectDef, $ZodType } from 'zod/v4/core'
import { toJson } from './to-json.ts'
import { defOf } from './zod-internals.ts'

export type JsonWriter = (value: unknown) => string

const DAY = 86_400_000
/** 1 January 10000, from when a year is written with a sign. */
const LONG_YEARS = 253_402_300_800_000

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what JSON escapes
const needsEscape = /["\\\x00-\x1f\ud800-\udfff]/
const padded = (count: number, width: number, end: string): string[] =>
  Array.from({ length: count }, (_, number) => String(number).padStart(width, '0') + end)

let parts: { sixty: string[]; seconds: string[]; thousand: string[] } | undefined
const days = new Map<number, string>()

/** `toISOString` takes most of the time of a list whose rows have dates. */
function date(value: Date): string {
  const time = value.getTime()
  if (value.constructor !== Date || !(time >= 0 && time < LONG_YEARS)) return toJson(value)
  parts ??= { sixty: padded(60, 2, ':'), seconds: padded(60, 2, '.'), thousand: padded(1000, 3, 'Z"') }
  const day = Math.floor(time / DAY)
  let start = days.get(day)
  if (start === undefined) {
    if (days.size >= 4096) days.clear()
    start = `"${value.toISOString().slice(0, 11)}`
    days.set(day, start)
  }
  const ms = time - day * DAY
  const { sixty, seconds, thousand } = parts
  return `${start}${sixty[(ms / 3_600_000) | 0]}${sixty[((ms / 60_000) | 0) % 60]}${seconds[((ms / 1000) | 0) % 60]}${thousand[ms % 1000]}`
}

const helpers = {
  date,
  text: (value: string): string => (needsEscape.test(value) ? JSON.stringify(value) : `"${value}"`),
  /** As a field, what JSON has no form for is left out. */
  any: (value: unknown): string | undefined => toJson({ '': value }).slice(4, -1) || undefined,
}

/** Source for the JSON of a value that a schema gave, and whether there may be none. */
interface Written {
  code: string
  mayLack: boolean
}

class Compiler {
  readonly functions: string[] = []
  readonly #names = new Map<$ZodType, string>()

  write(schema: $ZodType, value: string): Written {
    const def = defOf(schema) as ReturnType<typeof defOf> & { innerType: $ZodType; element: $ZodType }
    const sure = (code: string): Written => ({ code, mayLack: false })
    const isOverwritten = def.checks?.some(({ _zod }) => _zod.def.check === 'overwrite')
    switch (!isOverwritten && def.type) {
      case 'string':
        return sure(`text(${value})`)
      case 'number':
      case 'boolean':
        return sure(value)
      case 'date':
        return sure(`date(${value})`)
      case 'enum':
        return sure(`(typeof ${value} === 'string' ? text(${value}) : ${value})`)
      case 'nullable': {
        const { code, mayLack } = this.write(def.innerType, value)
        return { code: `(${value} === null ? 'null' : ${code})`, mayLack }
      }
      case 'optional':
        return {
          code: `(${value} === undefined ? undefined : ${this.write(def.innerType, value).code})`,
          mayLack: true,
        }
      case 'array':
        return sure(`${this.#define(schema, () => this.#list(def.element))}(${value})`)
      case 'object': {
        const { shape, catchall } = def as unknown as $ZodObjectDef
        if (!catchall) return sure(`${this.#define(schema, () => this.#object(shape))}(${value})`)
      }
    }
    return { code: `any(${value})`, mayLack: true }
  }

  /** One function for each schema, named before its body is made, since a schema may hold itself. */
  #define(schema: $ZodType, body: () => string): string {
    let name = this.#names.get(schema)
    if (name) return name
    name = `write${this.#names.size}`
    this.#names.set(schema, name)
    const code = body()
    this.functions.push(`function ${name}(value) { ${code} }`)
    return name
  }

  #list(element: $ZodType): string {
    const { code, mayLack } = this.write(element, 'value[at]')
    return `let json = '['
      for (let at = 0; at < value.length; at++) json += (at === 0 ? '' : ',') + (${code}${mayLack ? " ?? 'null'" : ''})
      return json + ']'`
  }

  #object(shape: $ZodObjectDef['shape']): string {
    let hasField = false
    const steps = Object.entries(shape).map(([name, field]) => {
      // A name is only ever a string literal.
      const key = JSON.stringify(name)
      const { code, mayLack } = this.write(field, `value[${key}]`)
      const label = hasField
        ? JSON.stringify(`,${key}:`)
        : `(json === '{' ? '' : ',') + ${JSON.stringify(`${key}:`)}`
      hasField ||= !mayLack
      return mayLack
        ? `if ((part = ${code}) !== undefined) json += ${label} + part`
        : `json += ${label} + ${code}`
    })
    return `let json = '{', part\n${steps.join('\n')}\nreturn json + '}'`
  }
}

/** Gives the same text as `toJson`, sooner, for what this schema has just given. No part of it may run a user's function, or need mending. */
export function compileJsonWriter(schema: $ZodType): JsonWriter {
  const compiler = new Compiler()
  const { code } = compiler.write(schema, 'value')
  const source = `${compiler.functions.join('\n')}\nreturn (value) => String(${code} ?? 'null')`
  return new Function(...Object.keys(helpers), source)(...Object.values(helpers))
}
