import { existsSync } from 'node:fs'
import { isAbsolute, relative, sep } from 'node:path'
import { unescape as decodePath } from 'node:querystring'
import { fileURLToPath } from 'node:url'

/** A point in a source file. Both numbers count from 1. */
export interface Place {
  readonly file: string
  readonly line: number
  readonly column: number
}

/** A file's path from the working folder, with forward slashes. */
const nameOf = (file: string): string => relative('.', file).replaceAll(sep, '/')

const isInApp = (file: string): boolean => !/^\.\.\/|^\w:|(^|\/)node_modules\//.test(nameOf(file))

/** The innermost call in the app's own code. A cause comes first, as it is nearer to the mistake. */
export function placeOf(error: unknown, isOwn = isInApp, depth = 0): Place | undefined {
  if (!(error instanceof Error) || depth > 8) return undefined
  const inner = placeOf(error.cause, isOwn, depth + 1)
  if (inner) return inner
  // The message may hold a visitor's text, which is neither a frame nor safe to search.
  for (const frame of error.stack?.replace(error.message, '').split('\n') ?? []) {
    const [, written, line, column] = /^\s+at (?:.*? \(|async )?(.+):(\d+):(\d+)\)?$/.exec(frame) ?? []
    const path = written?.startsWith('file:///') ? fileURLToPath(written) : written
    // Vite's runner percent-encodes the spaces in a path.
    const file = path && (existsSync(path) ? path : decodePath(path))
    if (file && isAbsolute(file) && isOwn(file)) return { file, line: Number(line), column: Number(column) }
  }
  return undefined
}

/** What development shows of a server fault: a place such as `src/app.ts:12:5`, and the stack line by line. */
export function traceOf(error: Error): { place: string | undefined; stack: string[] | undefined } {
  const place = placeOf(error)
  return {
    place: place && `${nameOf(place.file)}:${place.line}:${place.column}`,
    stack: (error.cause instanceof Error ? error.cause : error).stack?.split('\n'),
  }
}
