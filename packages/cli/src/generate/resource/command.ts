import type { Input } from '../../command-line/command.ts'
import type { Project } from '../../project/project.ts'
import type { Wire } from '../../wiring/index.ts'
import type { AppNames } from '../app-names.ts'
import { carryOut } from '../carry-out.ts'
import type { Plan } from '../plan.ts'
import { Words } from '../words.ts'
import { type AppTraits, traitsOf } from './app-traits.ts'
import { eraserWires, ownFiles } from './parts.ts'
import { readField } from './read-fields.ts'
import { describeResource, type Resource } from './resource.ts'
import { readScope, requireScope } from './scopes.ts'
import { sharedParts } from './shared-parts.ts'
import { readTargets, targetOf } from './targets.ts'

function nextSteps({ page, path, recipe, isPublic }: Resource, app: AppTraits): string {
  if (!recipe.hasPages) return `The API is at ${path}. A running dev server has it already.`
  const lines = [`The page is at ${page} and the API at ${path}. A running dev server has them already.`]
  if (!app.isLive)
    lines.push("The app has no live socket, so the page sees others' changes only when it regains focus.")
  if (isPublic && !app.hasNestedPages)
    lines.push('The app has no public pages, so this one asks for a sign-in. The API does not.')
  if (lines.length > 1)
    lines.push('The generator brings its code up to date: create-firesteel --upgrade --code')
  return lines.join('\n')
}

function ownWires(resource: Resource, app: AppTraits): Wire[] {
  const { one, many, Type, routes, path, folder, recipe } = resource
  const page = (slot: Wire['slot'], name: string): Wire[] =>
    recipe.hasPages ? [{ slot, name, from: `${folder}/page.tsx` }] : []
  if (app.listsFeatures) {
    return [
      { slot: 'features', name: `${many.camel}Feature`, from: `${folder}/feature.ts` },
      ...page('webFeatures', `${many.camel}Pages`),
    ]
  }
  return [
    { slot: 'tables', name: `${Type}Tables`, from: `${folder}/migration.ts` },
    { slot: 'migrations', name: `create${many.pascal}`, from: `${folder}/migration.ts` },
    { slot: 'seeds', name: `seed${many.pascal}`, from: `${folder}/seed.ts` },
    { slot: 'routes', name: routes, from: `${folder}/routes.ts`, prefix: path },
    ...eraserWires(resource),
    ...page('pages', `${many.camel}Page`),
    ...(app.hasNestedPages ? page('pages', `${one.camel}DetailPage`) : []),
  ]
}

function planFor(resource: Resource, names: AppNames, project: Project): Plan {
  const app = traitsOf(project)
  const parts = sharedParts(resource, names, project)
  return {
    ...parts,
    files: ownFiles(resource, app, app.listsFeatures ? names.nextTime() : undefined),
    wires: [...parts.wires, ...ownWires(resource, app)],
    packages: resource.recipe.hasPages ? { '@tanstack/react-query': '^5.108.9' } : undefined,
    next: nextSteps(resource, app),
  }
}

export function resourceCommand(input: Input): Promise<void> {
  const [given = '', ...rest] = input.operands
  const name = Words.read(given, 'a resource')
  const fields = rest.map(readField)
  const scope = readScope(input.values.scope)
  return carryOut(input, (names, project) => {
    requireScope(scope, project)
    const self = targetOf({
      name,
      scope,
      fields,
      later: [],
      isMakerOnly: scope.isTeam && input.switches.has('maker-only'),
      hasPages: project.hasPages && !input.switches.has('api'),
    })
    const { many, table, path, page, recipe } = self
    names.refuse({
      table,
      'API path': path,
      migration: `create-${many.kebab}`,
      ...(recipe.hasPages && { page }),
    })
    const resource = describeResource(self, readTargets(project, names), [
      ...names.all('schema'),
      'AttachedFile',
      'UserName',
    ])
    for (const { links } of resource.linked) names.refuse({ table: links?.table })
    return planFor(resource, names, project)
  })
}
