import { readFileSync } from 'node:fs'
import type { Input } from '../command-line/command.ts'
import { CommandError } from '../command-line/failure.ts'
import { Project } from '../project/project.ts'
import { addWiring, type ManualEdit, type Wiring } from '../wiring/index.ts'
import { withAppFeature } from './app-feature.ts'
import { AppNames } from './app-names.ts'
import { carryOver } from './carry-over.ts'
import { formatFiles } from './format.ts'
import { withMovedImports } from './moved-imports.ts'
import { installPackages, withPackages } from './packages.ts'
import type { Plan } from './plan.ts'
import { listsFeatures } from './resource/app-traits.ts'
import { writeAll } from './write-all.ts'

/** Text that is not UTF-8 would be damaged by an edit, so it counts as a file that cannot be edited. */
function readSource(project: Project, path: string): string | undefined {
  if (!project.has(path)) return undefined
  const bytes = readFileSync(project.path(path))
  const text = bytes.toString()
  if (bytes.equals(Buffer.from(text))) return text
  throw new CommandError(`${path} is not UTF-8 text, so nothing was written. Save it as UTF-8.`)
}

function describeManual({ reason, lines }: ManualEdit): string {
  return `\n${reason} Add these lines yourself:\n\n${lines.map((line) => `  ${line}`).join('\n')}`
}

const mapValues = <T>(
  record: Readonly<Record<string, T>>,
  pick: (value: T, path: string) => string,
): Record<string, string> =>
  Object.fromEntries(Object.entries(record).map(([path, value]) => [path, pick(value, path)]))

const fitted = (project: Project, files: Record<string, string>): Record<string, string> =>
  listsFeatures(project)
    ? mapValues(files, (text, path) => withMovedImports(path, text, (module) => readSource(project, module)))
    : files

/** Brings the user's copies up to date. Both generated versions are formatted first, as theirs was. */
async function editsOf(project: Project, changes: NonNullable<Plan['changes']>): Promise<Wiring> {
  const [bases, wanteds] = await Promise.all(
    (['base', 'wanted'] as const).map(async (version) => {
      const files = fitted(
        project,
        mapValues(changes, (change) => change[version]),
      )
      return (await formatFiles(project, files)) ?? files
    }),
  )
  const edits: Wiring = { files: new Map(), manual: [] }
  for (const path of Object.keys(changes)) {
    const yours = readSource(project, path)
    // A file that the user has deleted stays deleted.
    if (yours === undefined) continue
    const { text, manual } = carryOver(path, {
      base: bases?.[path] ?? '',
      yours,
      wanted: wanteds?.[path] ?? '',
    })
    if (text !== yours) edits.files.set(path, text)
    edits.manual.push(...manual)
  }
  return edits
}

/** Takes a generator from its plan to the files on disk, or with `--dry-run` only says what it would do. */
export async function carryOut(
  input: Input,
  makePlan: (names: AppNames, project: Project) => Plan,
): Promise<void> {
  const project = Project.enter()
  const asked = makePlan(new AppNames(project), project)
  const plan = listsFeatures(project) ? withAppFeature(asked) : asked
  const existing = Object.keys(plan.files).filter((path) => project.has(path))
  if (existing.length > 0) {
    throw new CommandError(
      `Nothing was written, as these files exist:\n  ${existing.join('\n  ')}\nChoose another name, or move them away.`,
    )
  }
  const lacking = Object.entries(plan.shared ?? {}).filter(([path]) => !project.has(path))
  const files = fitted(project, { ...Object.fromEntries(lacking), ...plan.files })
  const isDry = input.switches.has('dry-run')
  const formatted = isDry ? files : await formatFiles(project, files)
  const edits = await editsOf(project, plan.changes ?? {})
  const created = new Map(Object.entries(formatted ?? files))
  const edited = new Map(edits.files)
  const wiring = addWiring(
    (path) => edited.get(path) ?? created.get(path) ?? readSource(project, path),
    plan.wires,
  )
  for (const [path, text] of wiring.files) (created.has(path) ? created : edited).set(path, text)
  const manifest = withPackages(project, readSource(project, 'package.json') ?? '{}', plan.packages ?? {})
  if (manifest) edited.set('package.json', manifest)
  if (!isDry) writeAll(project, created, edited)

  for (const path of Object.keys(files)) console.log(`  create  ${path}`)
  for (const path of edited.keys()) console.log(`  edit    ${path}`)
  for (const edit of [...edits.manual, ...wiring.manual]) console.log(describeManual(edit))
  if (!formatted) console.log("\nThe new files are not formatted, as the app's Biome is missing or failed.")
  if (manifest && !isDry) await installPackages(project)
  console.log(`\n${isDry ? 'This was a dry run: nothing was written.' : plan.next}`)
}
