import { readFileSync } from 'node:fs'
import type { Input } from '../command-line/command.ts'
import { CommandError } from '../command-line/failure.ts'
import { Project } from '../project/project.ts'
import { addWiring, type ManualEdit } from '../wiring/index.ts'
import { AppNames } from './app-names.ts'
import { formatFiles } from './format.ts'
import type { Plan } from './plan.ts'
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

/** Takes a generator from its plan to the files on disk, or with `--dry-run` only says what it would do. */
export async function carryOut(input: Input, makePlan: (names: AppNames) => Plan): Promise<void> {
  const project = Project.enter()
  const plan = makePlan(new AppNames(project))
  const paths = Object.keys(plan.files)
  const existing = paths.filter((path) => project.has(path))
  if (existing.length > 0) {
    throw new CommandError(
      `Nothing was written, as these files exist:\n  ${existing.join('\n  ')}\nChoose another name, or move them away.`,
    )
  }
  const isDry = input.switches.has('dry-run')
  const formatted = isDry ? plan.files : await formatFiles(project, plan.files)
  const wiring = addWiring((path) => readSource(project, path), plan.wires)
  if (!isDry) writeAll(project, Object.entries(formatted ?? plan.files), wiring.files)

  for (const path of paths) console.log(`  create  ${path}`)
  for (const path of wiring.files.keys()) console.log(`  edit    ${path}`)
  for (const edit of wiring.manual) console.log(describeManual(edit))
  if (!formatted) console.log("\nThe new files are not formatted, as the app's Biome is missing or failed.")
  console.log(`\n${isDry ? 'This was a dry run: nothing was written.' : plan.next}`)
}
