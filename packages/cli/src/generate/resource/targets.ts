import { readdirSync, readFileSync } from 'node:fs'
import { CommandError, messageOf } from '../../command-line/failure.ts'
import type { Project } from '../../project/project.ts'
import { APP_FEATURE } from '../app-feature.ts'
import { type AppNames, timesIn } from '../app-names.ts'
import { Words } from '../words.ts'
import { type Names, namesOf } from './names.ts'
import { can, type GivenField, readField } from './read-fields.ts'
import { type Recipe, readRecipe } from './recipe.ts'
import { baseOf, scopes } from './scopes.ts'

/** What a reference can refer to. */
export interface Target extends Names {
  /** `plain` is a table of an account's rows that was written by hand or by an earlier release. */
  readonly kind: 'resource' | 'plain' | 'user'
  readonly recipe: Recipe
  /** The field that names a row, if any can. */
  readonly title: { name: string; isOptional: boolean } | undefined
  /** Whether its list finds rows by that name. */
  readonly isSearchable: boolean
  /** The address of its list's page. */
  readonly page: string
}

function titleOf(fields: readonly GivenField[]): Target['title'] {
  const rank = ({ words, type, isOptional }: GivenField): number =>
    (isOptional ? 4 : 0) + (type === 'string' ? 0 : 2) + (['name', 'title'].includes(words.camel) ? 0 : 1)
  const [best] = fields.filter(({ type }) => can(type, 'name')).sort((a, b) => rank(a) - rank(b))
  return best && { name: best.words.camel, isOptional: best.isOptional }
}

export const targetOf = (recipe: Recipe, kind: Target['kind'] = 'resource'): Target => ({
  ...namesOf(recipe.name, baseOf(recipe.scope)),
  page: `${baseOf(recipe.scope)}/${namesOf(recipe.name).many.kebab}`,
  kind,
  recipe,
  title: titleOf(recipe.fields),
  isSearchable: kind !== 'plain' && titleOf(recipe.fields) !== undefined,
})

const plainTarget = (name: Words, fields: GivenField[], kind: Target['kind']): Target =>
  targetOf({ name, scope: scopes.user, hasPages: false, fields, later: [] }, kind)

export const userTarget = plainTarget(new Words(['user']), [readField('name:string')], 'user')

/** What `user` means to a team's resource. */
export const memberTarget: Target = {
  ...userTarget,
  folder: 'src/features/teams',
  path: '/api/teams/:teamId/members',
  readable: 'readableTeamMembers',
  isSearchable: false,
}

const columnTypes: Record<string, string> = {
  text: 'string',
  integer: 'int',
  real: 'number',
  boolean: 'boolean',
  date: 'date',
  timestamptz: 'datetime',
}

/** The fields of a table that has an owner, as far as its `createTable` shows them. */
function plainFields(migration: string, table: string): GivenField[] | undefined {
  const created =
    new RegExp(`createTable\\(['"]${table}['"]\\)(.*?)\\.execute\\(`, 's').exec(migration)?.[1] ?? ''
  const columns = [...created.matchAll(/addColumn\(\s*['"](\w+)['"],\s*['"](\w+)['"](.*?)(?=\.add|$)/gs)]
  if (!['id', 'userId'].every((name) => columns.some((column) => column[1] === name))) return undefined
  return columns.flatMap(([, name = '', type = '', rest = '']) => {
    const isField =
      /^[a-z][a-zA-Z\d]{0,39}$/.test(name) && !/references|defaultTo/.test(rest) && columnTypes[type]
    return isField ? readField(`${name}:${columnTypes[type]}${rest.includes('notNull') ? '' : '?'}`) : []
  })
}

function readTarget(project: Project, names: AppNames, name: string): Target | undefined {
  const folder = `src/features/${name}`
  if (!/^[a-z][a-z\d]*(?:-[a-z\d]+)*$/.test(name) || !project.has(`${folder}/migration.ts`)) return undefined
  const read = (path: string): string => (project.has(path) ? readFileSync(project.path(path), 'utf8') : '')
  const [migration, list] = [read(`${folder}/migration.ts`), read('src/db/migrations.ts') + read(APP_FEATURE)]
  const place = (source: string): number => list.lastIndexOf(/export const (\w+)/.exec(source)?.[1] ?? '')
  const time = (source: string): number => timesIn(source)[0] ?? 0
  const later = readdirSync(project.path(folder))
    .filter((file) => /^add-.*\.ts$/.test(file))
    .map((file) => read(`${folder}/${file}`))
    .sort((a, b) => time(a) - time(b) || place(a) - place(b))
  try {
    const recipe = readRecipe(migration, later)
    if (recipe) return targetOf(recipe)
  } catch (error) {
    throw new CommandError(
      `A "// firesteel generate" comment in ${folder} cannot be read. Mend or delete it. ${messageOf(error)}`,
    )
  }
  const words = new Words(name.split('-'))
  const { table, path } = namesOf(words)
  const fields =
    table !== 'files' &&
    table !== 'teams' &&
    names.all('API path').includes(path) &&
    plainFields(migration, table)
  return fields ? plainTarget(words, fields, 'plain') : undefined
}

/** The resources that an app has. */
export function readTargets(project: Project, names: AppNames): Target[] {
  const folders = project.has('src/features') ? readdirSync(project.path('src/features')).sort() : []
  return folders.flatMap((name) => readTarget(project, names, name) ?? [])
}
