import { CommandError, UsageError } from '../../command-line/failure.ts'
import type { Project } from '../../project/project.ts'
import { hasTeams } from './app-traits.ts'

/** Whose the rows of a resource are. */
export interface Scope {
  readonly name: string
  readonly help: string
  /** The column that every read keeps to one value of. Indexes start with it, and it narrows what is watched. */
  readonly within?: string
  readonly isPublic: boolean
  readonly isTeam: boolean
}

export const scopes = {
  user: {
    name: 'user',
    help: 'only its owner reads and writes a row',
    within: 'userId',
    isPublic: false,
    isTeam: false,
  },
  public: {
    name: 'public',
    help: 'anyone reads a row, and its maker writes it',
    isPublic: true,
    isTeam: false,
  },
  team: {
    name: 'team',
    help: 'members read a row, and editors and owners write it',
    within: 'teamId',
    isPublic: false,
    isTeam: true,
  },
} as const satisfies Record<string, Scope>

export function readScope(name = 'user'): Scope {
  const all: Scope[] = Object.values(scopes)
  const scope = all.find((each) => each.name === name)
  if (scope) return scope
  const valid = all.map((each) => `${each.name} (${each.help})`).join(', ')
  throw new UsageError(`${JSON.stringify(name)} is not a scope. The scopes are: ${valid}.`)
}

/** What comes before the name, in the address of a page and after `/api`. */
export const baseOf = ({ isTeam }: Scope): string => (isTeam ? '/teams/:teamId' : '')

export function requireScope({ isTeam }: Scope, project: Project): void {
  if (!isTeam || hasTeams(project)) return
  throw new CommandError(
    '--scope team needs what `firesteel add teams` brings, so nothing was written. First run: npm run firesteel -- add teams',
  )
}
