import type { Wire } from '../../wiring/index.ts'
import { render } from '../render.ts'
import type { AppTraits } from './app-traits.ts'
import type { Resource } from './resource.ts'

/** The files that hold a resource's own decisions. With `at`, its first migration's time, it is a feature. */
export function ownFiles(resource: Resource, app: AppTraits, at: string | undefined): Record<string, string> {
  const { folder, many, enums, erasedBy, recipe } = resource
  const names = [
    ...['migration.ts', 'schema.ts', 'access.ts', 'queries.ts', 'routes.ts'],
    ...['seed.ts', 'sample.ts'],
    ...(at ? ['feature.ts'] : []),
    ...(enums.length > 0 ? ['choices.ts'] : []),
    ...(erasedBy.length > 0 ? ['eraser.ts'] : []),
    ...(recipe.hasPages ? ['resource.ts', 'page.tsx', 'view.tsx'] : []),
  ]
  const fill = (name: string): string => render(`resource/${name}`, { ...resource, ...app, at })
  return {
    ...Object.fromEntries(names.map((name) => [`${folder}/${name}`, fill(name)])),
    [`${folder}/routes.test.ts`]: fill('routes-test.ts'),
    ...(recipe.hasPages && { [`e2e/${many.kebab}.spec.ts`]: fill('spec.ts') }),
  }
}

/** The files that its rows require are erased by another eraser, so this one goes first. */
export const eraserWires = ({ erasedBy, many, folder }: Resource): Wire[] =>
  erasedBy.length > 0
    ? [{ slot: 'erasers', name: `erase${many.pascal}`, from: `${folder}/eraser.ts`, first: true }]
    : []
