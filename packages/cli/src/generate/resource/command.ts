import type { Input } from '../../command-line/command.ts'
import { carryOut } from '../carry-out.ts'
import { pageFile } from '../page-file.ts'
import type { Plan } from '../plan.ts'
import { Words } from '../words.ts'
import { readFields } from './field.ts'
import { fieldsFile } from './fields-file.ts'
import { migrationFile } from './migration-file.ts'
import { queriesFile } from './queries-file.ts'
import { describeResource, type Resource } from './resource.ts'
import { routesFile } from './routes-file.ts'
import { rowFile } from './row-file.ts'
import { schemaFile } from './schema-file.ts'
import { specFile } from './spec-file.ts'
import { testFile } from './test-file.ts'
import { viewFile } from './view-file.ts'

function planFor(resource: Resource): Plan {
  const { one, many, Type, routes, path } = resource
  const folder = `src/features/${many.kebab}`
  return {
    files: {
      [`${folder}/migration.ts`]: migrationFile(resource),
      [`${folder}/schema.ts`]: schemaFile(resource),
      [`${folder}/queries.ts`]: queriesFile(resource),
      [`${folder}/routes.ts`]: routesFile(resource),
      [`${folder}/routes.test.ts`]: testFile(resource),
      [`${folder}/page.tsx`]: pageFile(many, `Add, edit and delete your ${many.text}.`),
      [`${folder}/view.tsx`]: viewFile(resource),
      [`${folder}/${one.kebab}-fields.tsx`]: fieldsFile(resource),
      [`${folder}/${one.kebab}-row.tsx`]: rowFile(resource),
      [`e2e/${many.kebab}.spec.ts`]: specFile(resource),
    },
    wires: [
      { slot: 'tables', name: `${Type}Tables`, from: `${folder}/migration.ts` },
      { slot: 'migrations', name: `create${many.pascal}`, from: `${folder}/migration.ts` },
      { slot: 'routes', name: routes, from: `${folder}/routes.ts`, prefix: path },
      { slot: 'pages', name: `${many.camel}Page`, from: `${folder}/page.tsx` },
    ],
    next: `The page is at /${many.kebab} and the API at ${path}. A running dev server has them already.`,
  }
}

export function resourceCommand(input: Input): Promise<void> {
  const [given = '', ...rest] = input.operands
  const name = Words.read(given, 'a resource')
  const fields = readFields(rest)
  return carryOut(input, (names) => {
    const resource = describeResource(name, fields, names.all('schema'))
    const { many, table, path } = resource
    names.refuse({ 'API path': path, table, page: `/${many.kebab}`, migration: `create-${many.kebab}` })
    return planFor(resource)
  })
}
