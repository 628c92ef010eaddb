import { join } from 'node:path'
import { LaunchError } from '../errors/launch-error.ts'
import { describeIssue, ValidationError } from '../errors/validation-error.ts'
import { fromText } from '../schema/scalars.ts'
import type { InputOf, OutputOf, Schema } from '../schema/schema.ts'
import type { Shape } from '../schema/shape.ts'
import { validatorOf } from '../schema/validator.ts'
import { readEnvFile } from './env-file.ts'
import { currentProfile } from './profile.ts'

export interface ConfigOptions<S extends Schema> {
  /** By default `FIRESTEEL_PROFILE`, else `NODE_ENV`, else `production`. */
  profile?: string | undefined
  /** Values for one profile, which outrank the schema's defaults. */
  profiles?: Record<string, Partial<InputOf<S>>> | undefined
  /** By default `process.env`. */
  env?: Record<string, string | undefined> | undefined
  /** The folder with `.env` and `.env.<profile>`, or false to read neither. By default the working directory. */
  directory?: string | false | undefined
}

function coerce(text: string, shape: Shape): unknown {
  const { items } = shape
  if (!items) return fromText(text, shape)
  return text.split(',').flatMap((item) => (item.trim() === '' ? [] : [fromText(item.trim(), items)]))
}

/** Any setting may be a secret, and a validator's message may quote what it refused. */
function withoutValues(message: string, values: readonly string[]): string {
  const longestFirst = values.filter((value) => value.length >= 6).sort((a, b) => b.length - a.length)
  return longestFirst.reduce((text, value) => text.replaceAll(value, '[hidden]'), message)
}

/**
 * Reads settings. Each source outranks those before it: the schema's defaults, the profile's values, `.env`,
 * `.env.<profile>`, the environment. A blank value counts as not set. It throws one `LaunchError` for all faults.
 */
export function loadConfig<S extends Schema>(schema: S, options: ConfigOptions<S> = {}): OutputOf<S> {
  const { env = process.env, directory = '.', profile = currentProfile(env) } = options
  const files =
    directory === false ? [] : ['.env', `.env.${profile}`].map((name) => readEnvFile(join(directory, name)))
  const sources = [...files, env]
  const validator = validatorOf(schema)
  const { fields } = validator.shape
  if (!fields)
    throw new TypeError(
      'loadConfig() needs an object schema that can describe its fields, such as z.object().',
    )
  const input: Record<string, unknown> = { ...options.profiles?.[profile] }
  const given: string[] = []
  for (const [name, shape] of fields) {
    const text = sources.map((source) => source[name]).findLast((value) => value?.trim())
    if (text === undefined) continue
    input[name] = coerce(text, shape)
    given.push(text)
  }
  const config = validator.check(input)
  if (config instanceof Promise) throw new TypeError('loadConfig() needs a schema with no async refinement.')
  if (!(config instanceof ValidationError)) return config
  throw new LaunchError(
    config.issues.map(
      ({ path, message }) => `Setting ${describeIssue({ path, message: withoutValues(message, given) })}`,
    ),
  )
}
