import { readdirSync, readFileSync } from 'node:fs'
import { CommandError } from '../command-line/failure.ts'
import type { Project } from '../project/project.ts'
import { packagedNames } from './packaged-names.ts'
import { listsFeatures } from './resource/app-traits.ts'

/** How the app's source declares each kind of name. */
const declarations = {
  table: /createTable\(\s*['"`]([^'"`]+)/g,
  migration: /\bname:\s*['"`]([^'"`]+)['"`],\s*(?:at:.*\s*)?(?:async\s+)?up\b/g,
  'kind of room': /defineRooms\(\s*['"`]([^'"`]+)/g,
  'API path': /\.nest\(\s*['"`](\/(?:api|:teamId)\/[^'"`]+)/g,
  page: /\bpath(?::\s*|=)['"`](\/[^'"`]*)/g,
  schema: /\.meta\(\{\s*id:\s*['"`]([^'"`]+)/g,
}

/** Addresses that the framework answers before any page. */
const servedPaths = ['/api', '/assets', '/docs', '/health', '/mailbox', '/ready']

export type Kind = keyof typeof declarations

/** The names that an app uses already, as far as its source shows them, and those of its features' packages. */
export class AppNames {
  readonly #sources: (readonly [file: string, text: string])[]
  readonly #packaged: typeof packagedNames
  #latest: number

  constructor(project: Project) {
    this.#sources = readdirSync(project.path('src'), { recursive: true, encoding: 'utf8' })
      .filter((name) => /(?<!\.test)\.tsx?$/.test(name))
      .map((name) => project.path(`src/${name}`))
      .map((file) => [project.nameOf(file), readFileSync(file, 'utf8')])
    this.#packaged = listsFeatures(project)
      ? packagedNames.filter(({ feature }) => project.has(`src/features/${feature}/feature.ts`))
      : []
    const times = this.#sources.flatMap(([, text]) => timesIn(text))
    this.#latest = Math.max(Date.now() - 1, ...times)
  }

  /** An `at` for a migration: later than any in the app and any given before, even if this clock is behind. */
  nextTime(): string {
    return new Date(++this.#latest).toISOString()
  }

  all(kind: Kind): string[] {
    return this.#places(kind).flatMap(([, names]) => names)
  }

  #places(kind: Kind): (readonly [place: string, names: readonly string[]])[] {
    return [
      ...this.#sources.map(([file, text]) => [file, namesIn(text, kind)] as const),
      ...this.#packaged.map(({ from, names }) => [from, names[kind] ?? []] as const),
    ]
  }

  /** Throws if the app has one of these. SQLite ignores letter case in names, so this does too. */
  refuse(wanted: Partial<Record<Kind, string>>): void {
    if (wanted.page && servedPaths.includes(wanted.page)) {
      throw new CommandError(
        `The server answers ${wanted.page} itself, so no page can be there. Choose another name.`,
      )
    }
    for (const [kind, name] of Object.entries(wanted) as [Kind, string][]) {
      const isIt = (each: string): boolean => each.toLowerCase() === name.toLowerCase()
      const [file] = this.#places(kind).find(([, names]) => names.some(isIt)) ?? []
      if (file)
        throw new CommandError(`The app already has the ${kind} "${name}", in ${file}. Choose another name.`)
    }
  }
}

/** The times of the migrations in a source. */
export const timesIn = (text: string): number[] =>
  [...text.matchAll(/\bat:\s*['"`](\d{4}-[^'"`]+)['"`],\s*(?:name\b|(?:async\s+)?up\b)/g)]
    .map(([, time = '']) => Date.parse(time))
    .filter(Number.isFinite)

function namesIn(text: string, kind: Kind): string[] {
  return [...text.matchAll(declarations[kind])].map(([, name = '']) =>
    name.replace(/^\/:teamId/, '/api/teams$&'),
  )
}
