import { importsOf, targetOf } from '../wiring/imports.ts'
import type { ReadFile } from '../wiring/index.ts'
import { endOf, SourceFile, startOf } from '../wiring/source-file.ts'

/** The modules that the templates import, and that an app which lists features finds in a package. */
const moved: Record<string, string> = {
  'src/erasers.ts': '@firesteel/app',
  'src/stores/file-store.ts': '@firesteel/app',
  'src/features/accounts/tags.ts': '@firesteel/accounts',
  'src/features/teams/access.ts': '@firesteel/accounts/teams',
  'src/features/teams/guards.ts': '@firesteel/accounts/teams',
  'src/features/teams/membership.ts': '@firesteel/accounts/teams',
  'src/features/teams/rooms.ts': '@firesteel/accounts/teams',
  'src/features/files/jobs.ts': '@firesteel/files',
  'src/features/files/queries.ts': '@firesteel/files',
  'src/resources/team-files.ts': '@firesteel/files/teams',
}

/**
 * Points a generated file at the packages. An upgraded app keeps some of the modules for its older code, and an
 * import of those stays, so that what `generate field` merges into that code starts from the same lines.
 */
export function withMovedImports(path: string, text: string, read: ReadFile): string {
  if (!/\.tsx?$/.test(path)) return text
  const file = new SourceFile(path, text, Number.POSITIVE_INFINITY)
  return importsOf(file).reduceRight((edited, declaration) => {
    const module = targetOf(file, declaration) ?? ''
    if (!moved[module]) return edited
    const words: string[] = read(module)?.match(/\w+/g) ?? []
    if (declaration.specifiers.every(({ local }) => words.includes(local.name))) return edited
    const { source } = declaration
    return `${edited.slice(0, startOf(source))}'${moved[module]}'${edited.slice(endOf(source))}`
  }, text)
}
