import { readFileSync } from 'node:fs'
import { stripVTControlCharacters } from 'node:util'
import { type Place, placeOf } from 'firesteel/internal'
import { messageOf } from '../command-line/failure.ts'
import type { Project } from './project.ts'

/** Why the app's code did not run, and where. */
export interface Fault {
  readonly message: string
  /** Such as `src/app.ts:12:5`. */
  readonly location: string | undefined
  /** The lines around that place. */
  readonly excerpt: string
}

/** What Vite adds to the error of a file that does not compile. */
interface CompileError extends Error {
  id?: string
  loc?: { file?: string; line: number; column: number }
  errors?: CompileError[]
}

const runnerName = /\(0 , __vite_ssr_import_\d+__\.(\w+)\)|__vite_ssr_import_\d+__\.(\w+)/g

function compilePlace(error: CompileError): Place | undefined {
  const loc = error.loc ?? error.errors?.[0]?.loc
  const file = loc?.file ?? error.id
  return loc && file ? { file, line: loc.line, column: loc.column + 1 } : undefined
}

function linesOf(file: string): string[] {
  try {
    return readFileSync(file, 'utf8').split(/\r?\n/)
  } catch {
    return []
  }
}

/** An import that finds nothing has no frame in the app's code, but its message names the importer. */
function importPlace(message: string): Place | undefined {
  const [, target, file] =
    /Cannot find module '(.+)' imported from '(.+)'/.exec(message) ??
    /Failed to load url (\S+) .* in (.+)\. Does the file exist/.exec(message) ??
    []
  if (!target || !file) return undefined
  const name = target.split('/').slice(-2).join('/')
  const lines = linesOf(file)
  const at = lines.findIndex((line) => line.includes(name))
  return at < 0 ? undefined : { file, line: at + 1, column: (lines[at]?.search(/['"]/) ?? 0) + 1 || 1 }
}

function excerptOf({ file, line }: Place): string {
  const first = Math.max(1, line - 2)
  return linesOf(file)
    .slice(first - 1, line + 2)
    .map((text, index) => {
      const number = String(first + index).padStart(String(line + 2).length)
      return `${first + index === line ? '>' : ' '} ${number} | ${text.slice(0, 200)}`.trimEnd()
    })
    .join('\n')
}

export function faultOf(error: unknown, project: Project): Fault {
  // The runner rewrites each imported name, and the engine's messages quote the result.
  const text = stripVTControlCharacters(messageOf(error)).replace(runnerName, '$1$2')
  const compiled = error instanceof Error ? compilePlace(error) : undefined
  const place =
    compiled ?? importPlace(text) ?? placeOf(error, (file) => project.nameOf(file).startsWith('src/'))
  return {
    // The compiler draws an excerpt of its own below its one line.
    message: (compiled && /\[[A-Z_]+\] (?:Error: )?(.+)/.exec(text)?.[1]) || text,
    location: place && `${project.nameOf(place.file)}:${place.line}:${place.column}`,
    excerpt: place ? excerptOf(place) : '',
  }
}

export function formatFault({ message, location, excerpt }: Fault): string {
  return [location ? `${location}: ${message}` : message, excerpt].filter(Boolean).join('\n\n')
}
