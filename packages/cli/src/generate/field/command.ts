import { readFileSync } from 'node:fs'
import type { Input } from '../../command-line/command.ts'
import { CommandError } from '../../command-line/failure.ts'
import type { Project } from '../../project/project.ts'
import type { AppNames } from '../app-names.ts'
import { carryOut } from '../carry-out.ts'
import { changesBetween, type Plan } from '../plan.ts'
import { render } from '../render.ts'
import { traitsOf } from '../resource/app-traits.ts'
import { namesOf } from '../resource/names.ts'
import { eraserWires, ownFiles } from '../resource/parts.ts'
import { type GivenField, readField } from '../resource/read-fields.ts'
import { commandOf } from '../resource/recipe.ts'
import { describeResource, groupsOf, type Resource } from '../resource/resource.ts'
import { sharedParts } from '../resource/shared-parts.ts'
import { readTargets, type Target } from '../resource/targets.ts'
import { Words } from '../words.ts'

function findResource(name: Words, targets: readonly Target[]): Target {
  const found = targets.find(({ table }) => table === namesOf(name).table)
  if (found) return found
  const valid = targets.map(({ one }) => one.kebab).join(', ')
  throw new CommandError(
    `The app has no resource "${name.kebab}". ${valid ? `It has: ${valid}.` : 'Make one with: firesteel generate resource'}`,
  )
}

/** Columns that the user added by hand are known only from the table's type. */
function refuseKnownColumns(source: string, { table, folder }: Target, keys: string[]): void {
  const type = new RegExp(`^\\s*${table}: \\{([^}]*)`, 'm').exec(source)?.[1] ?? ''
  const known = keys.find((key) => new RegExp(`\\b${key}\\??:`, 'i').test(type))
  if (known)
    throw new CommandError(
      `The table "${table}" has "${known}" already, in ${folder}/migration.ts. Choose another name.`,
    )
}

function planFor(name: Words, fields: GivenField[], names: AppNames, project: Project): Plan {
  const targets = readTargets(project, names)
  const self = findResource(name, targets)
  const { one, many, folder, recipe, kind } = self
  const app = traitsOf(project)
  const source = readFileSync(project.path(`${folder}/migration.ts`), 'utf8')
  // The name of its type was chosen among the schemas that the app had then.
  const taken = source.includes(`interface ${one.pascal}ItemTables`) ? [one.pascal] : []
  const withLater = (later: readonly GivenField[]): Resource =>
    describeResource({ ...self, recipe: { ...recipe, later } }, targets, taken)
  const resource = withLater([...recipe.later, ...fields])
  const added = groupsOf(self, resource.fields.slice(-fields.length))
  refuseKnownColumns(
    source,
    self,
    added.columns.map(({ key }) => key),
  )
  for (const { links } of added.linked) names.refuse({ table: links?.table })

  const [first] = added.fields
  const stem = `add-${first?.words.kebab}`
  const migration = new Words(`${stem}-to-${many.kebab}`.split('-'))
  names.refuse({ migration: migration.kebab })
  const command = commandOf('field', [one.kebab, ...fields.map(({ text }) => text)])
  const { shared, changes, wires } = sharedParts(resource, names, project)
  const at = app.listsFeatures ? names.nextTime() : undefined
  // A resource from before the app listed features has none of its own.
  const into = at && project.has(`${folder}/feature.ts`) ? `${folder}/feature.ts` : undefined
  const values = {
    ...resource,
    ...app,
    at,
    added,
    migration,
    command,
    isSearched: kind === 'resource' && added.searched.length > 0,
  }
  const from = `${folder}/${stem}.ts`
  const files = { [from]: render('field/migration.ts', values) }
  wires.push({ slot: 'migrations', name: migration.camel, from, into })

  if (kind === 'plain') {
    const [hard] = [...added.linked, ...added.files]
    if (hard) {
      throw new CommandError(
        `${hard.text} needs a resource that this version generated, and ${folder} is not one. Generate a resource between them instead, as in: generate resource ${one.kebab}-${hard.words.kebab} ${one.camel}:ref ${hard.text}`,
      )
    }
    const cascading = added.refs.find(({ target, cascades }) => target?.kind === 'user' && cascades)
    if (cascading) {
      throw new CommandError(
        `${cascading.text} needs an eraser, which only a resource that this version generated can get. Leave out :cascade, and the field is cleared when that account is deleted.`,
      )
    }
    return { files, shared, changes, wires, next: render('field/lines', values).trimEnd() }
  }
  // Both versions have the same time, so the one in the app's copy stays.
  const before = ownFiles(withLater(recipe.later), app, into && at)
  const after = ownFiles(resource, app, into && at)
  for (const [path, text] of Object.entries(after)) if (!(path in before)) files[path] = text
  if (`${folder}/eraser.ts` in files) wires.push(...eraserWires(resource).map((wire) => ({ ...wire, into })))
  const next = 'The migration is applied when the app next starts. A running dev server has done so already.'
  return { files, shared, changes: { ...changes, ...changesBetween(before, after) }, wires, next }
}

export function fieldCommand(input: Input): Promise<void> {
  const [given = '', ...rest] = input.operands
  const name = Words.read(given, 'a resource')
  const fields = rest.map(readField)
  return carryOut(input, (names, project) => planFor(name, fields, names, project))
}
