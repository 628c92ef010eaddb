import { createRequire } from 'node:module'
import { currentTelemetry } from '../tracing/open-telemetry.ts'
import { logOutput } from './log-output.ts'
import { currentProfile } from './profile.ts'

export type LogLevel = 'debug' | 'info' | 'warn' | 'error' | 'silent'

interface LogMethod {
  (fields: object, message?: string): void
  (message: string): void
}

/** The part of pino that Firesteel uses, so a pino logger of your own fits. */
export interface Logger {
  debug: LogMethod
  info: LogMethod
  warn: LogMethod
  error: LogMethod
  child(fields: object): Logger
}

export interface LoggerOptions {
  /** Chooses the defaults below. By default the app's. */
  profile?: string | undefined
  /** By default `info`; `error` in the test profile. */
  level?: LogLevel | undefined
  /** Readable lines in place of JSON. By default only in the development profile. */
  pretty?: boolean | undefined
  /** More field paths to hide, in pino's syntax. */
  redact?: readonly string[] | undefined
  /** Where lines go. By default standard output. */
  destination?: { write(line: string): void } | undefined
}

const secretNames = new Set([
  ...['authorization', 'proxy-authorization', 'cookie', 'set-cookie', 'x-api-key'],
  ...['password', 'token', 'secret', 'secretKey'],
])

/** Fields with their secrets hidden, copied only if they have one. pino's wildcard paths cost five times the line. */
function withoutSecrets<Fields extends object>(fields: Fields, levels = 2): Fields {
  let safe = fields
  for (const name of Object.keys(fields)) {
    const value: unknown = fields[name as keyof Fields]
    const looksInside =
      levels > 1 && typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)
    const shown = secretNames.has(name)
      ? '[Redacted]'
      : looksInside
        ? withoutSecrets(value, levels - 1)
        : value
    if (Object.is(shown, value)) continue
    // The prototype and hidden fields stay, so that an error is still logged as one.
    const copy = { ...Object.getOwnPropertyDescriptors(safe), [name]: { value: shown, enumerable: true } }
    // From Node.js 21, `stack` is a getter that gives nothing for a copy.
    if (fields instanceof Error) Object.assign(copy, { stack: { value: fields.stack } })
    safe = Object.create(Object.getPrototypeOf(fields), copy)
  }
  return safe
}

function withTrace(fields: Record<string, unknown>): Record<string, unknown> {
  const trace = currentTelemetry()?.logFields
  return trace ? { ...trace, ...fields } : fields
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what must not reach a terminal
const controls = /[\x00-\x1f\x7f-\x9f]/g

/** A user's text must not forge a log line or drive the terminal. JSON output escapes by itself. */
function printable(text: string): string {
  return text.replace(controls, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)
}

/** A pino logger with secrets redacted. pino loads on the first call, which keeps it out of start-up. */
export function createLogger(options: LoggerOptions = {}): Logger {
  const { profile = currentProfile() } = options
  const pino: typeof import('pino') = createRequire(import.meta.url)('pino')
  const level = options.level ?? (profile === 'test' ? 'error' : 'info')
  const settings = {
    level,
    formatters: { log: (fields: Record<string, unknown>) => withTrace(withoutSecrets(fields)) },
    // These reach the fields of child loggers, which formatters do not.
    redact: [...[...secretNames].map((name) => `["${name}"]`), ...(options.redact ?? [])],
  }
  const destination =
    options.destination ??
    logOutput((dropped) =>
      logger.error(
        { dropped },
        `${dropped} log lines were dropped, because standard output did not take them`,
      ),
    )
  const format = (options.pretty ?? profile === 'development') && prettyFormat(options)
  const logger: Logger = pino(
    settings,
    format ? { write: (line) => destination.write(format(line)) } : destination,
  )
  return logger
}

function prettyFormat(options: LoggerOptions): (line: string) => string {
  const { prettyFactory }: typeof import('pino-pretty') = createRequire(import.meta.url)('pino-pretty')
  return prettyFactory({
    ignore: 'pid,hostname,span_id',
    singleLine: true,
    translateTime: 'SYS:HH:MM:ss',
    messageFormat: (line, key) => printable(String(line[key] ?? '')),
    ...(options.destination && { colorize: false }),
  })
}
