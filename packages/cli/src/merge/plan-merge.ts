import { resolve } from 'node:path'
import { CommandError } from '../command-line/failure.ts'
import { formatFiles } from '../generate/format.ts'
import { dependenciesOf, requireManifest } from '../install/manifest.ts'
import { Project } from '../project/project.ts'
import {
  type Content,
  differences,
  type Files,
  isCode,
  namesPackage,
  type Template,
} from '../template/template.ts'
import { lineWidth } from '../wiring/line-width.ts'
import type { AppFiles } from './app-files.ts'
import { type Changes, describeConflicts } from './changes.ts'
import { withSameMigrations } from './code.ts'
import { git, stopIfInterrupted } from './git.ts'
import { flagMissingImports, keepUsed, sourcesAfter } from './keep-used.ts'
import { hasConflict } from './lines.ts'
import { withTarballs, withUsedPackages } from './manifest.ts'
import { mergeFile } from './merge-file.ts'
import { withNewSettings } from './settings.ts'

/** A file as the app's Biome would write it, or `undefined` if that cannot be had. */
async function formatted(
  app: AppFiles,
  path: string,
  content: Content | undefined,
): Promise<string | undefined> {
  if (typeof content !== 'string' || !(isCode(path) || /\.(css|json|md|html|ya?ml)$/.test(path)))
    return undefined
  const files = await formatFiles(new Project(resolve(app.folder)), { [path]: content })
  stopIfInterrupted()
  return files?.[path]?.replaceAll('\r\n', '\n')
}

/** Whether the app's formatter is set to another style than the template's, as for tabs or semicolons. */
async function isRestyled(app: AppFiles, base: Files): Promise<boolean> {
  const settings = (text = ''): string => `${text.replace(/\s/g, '').match(/"formatter":\{[^}]*/g)}`
  const own = app.text('biome.json') ?? app.text('biome.jsonc')
  if (own === undefined || settings(own) === settings(`${base.get('biome.json')}`)) return false
  if (await formatted(app, 'src/main.ts', 'export {}\n')) return true
  if (!('@biomejs/biome' in dependenciesOf(requireManifest(app.folder)))) return false
  throw new CommandError(
    "Nothing was changed. The app has a code style of its own, and its Biome is needed to put the template in that style, but does not run. Install the app's packages, then try again.",
  )
}

/** Refuses an app in which an earlier merge's markers are left. */
export function requireSettled(app: AppFiles, { text }: Template): void {
  const paths = new Set([...Object.keys(text), ...app.sources().keys()])
  const marked = [...paths].filter((path) => hasConflict(app.text(path) ?? ''))
  const conflicts = describeConflicts(new Map(marked.map((path) => [path, { action: 'conflict' }])))
  if (conflicts)
    throw new CommandError(`Nothing was changed, as the last merge is not finished.\n${conflicts}`)
}

/**
 * Works out how to take an app from the template's files as it got them, `base`, to those that are `wanted`,
 * with the user's own changes kept. It writes nothing. `tarballs` are the files that `vendor/` will have.
 * `amend` may change what the merge of each file gave, before what the app still uses is worked out.
 */
export async function planMerge(
  app: AppFiles,
  base: Files,
  wanted: Files,
  tarballs: string[],
  amend?: (changes: Changes) => void,
): Promise<Changes> {
  await git(app.folder, ['version'])
  requireManifest(app.folder)
  const width = lineWidth((path) => app.text(path))
  const restyles = await isRestyled(app, base)
  const changes: Changes = new Map()
  const merge = async (path: string, from: Content | undefined, to: Content | undefined): Promise<void> => {
    const styled = async (each: Content | undefined) =>
      (restyles && (await formatted(app, path, each))) || each
    const [yours, obstacle] = [app.read(path), app.obstacleAt(path)]
    const versions = { base: yours === from ? from : await styled(from), yours, wanted: await styled(to) }
    const change = await mergeFile(path, versions, width)
    if (!change) return
    if (obstacle)
      changes.set(path, { action: 'conflict', note: `left alone, as ${obstacle} is a link or is in the way` })
    else changes.set(path, change)
    // What cannot be merged into the file is put beside it.
    if (
      to !== undefined &&
      (obstacle ? obstacle === path : change.action === 'conflict' && !change.content)
    ) {
      let copy = `${path}.template`
      while (app.read(copy) !== undefined || app.obstacleAt(copy)) copy += '~'
      changes.set(copy, { action: 'create', content: to, note: "the template's version" })
    }
  }

  for (const path of differences(base, wanted).filter((each) => each !== 'package.json')) {
    const [from, to] = [base.get(path), wanted.get(path)]
    const isEdit = isCode(path) && typeof from === 'string' && typeof to === 'string'
    await merge(path, from, isEdit ? withSameMigrations(path, from, to) : to)
  }
  amend?.(changes)
  const before = app.sources()
  keepUsed(before, changes, width)
  flagMissingImports(before, changes, (path) => base.has(path) && app.read(path) === undefined)

  const after = sourcesAfter(before, changes)
  const manifest = (files: Files): string => withTarballs(`${files.get('package.json')}`, tarballs)
  const needed = withUsedPackages(manifest(base), manifest(wanted), (name) => namesPackage(after, name))
  await merge('package.json', manifest(base), needed)

  for (const [path, change] of changes) {
    if (change.action === 'merge' || change.isComposed)
      change.content = (await formatted(app, path, change.content)) ?? change.content
  }
  const env = app.text('.env')
  const content = env && withNewSettings(env, `${base.get('.env.example')}`, `${wanted.get('.env.example')}`)
  if (content !== env) changes.set('.env', { action: 'update', content, note: 'new settings' })
  return changes
}
