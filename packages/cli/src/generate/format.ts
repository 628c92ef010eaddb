import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { text as readText } from 'node:stream/consumers'
import type { Project } from '../project/project.ts'

function biomeOf(project: Project): string | undefined {
  try {
    return createRequire(project.path('package.json')).resolve('@biomejs/biome/bin/biome')
  } catch {
    return undefined
  }
}

async function formatFile(
  biome: string,
  project: Project,
  path: string,
  text: string,
): Promise<string | undefined> {
  // "check" also puts the imports in order. The text goes through pipes, so a dry run writes nothing.
  const args = [biome, 'check', '--write', '--linter-enabled=false', `--stdin-file-path=${path}`]
  const child = spawn(process.execPath, args, { cwd: project.root, stdio: ['pipe', 'pipe', 'ignore'] })
  child.stdin.on('error', () => {}).end(text)
  const [formatted, [status]] = await Promise.all([readText(child.stdout), once(child, 'close')])
  return status === 0 && formatted !== '' ? formatted : undefined
}

/** The files as the app's own Biome wants them, or `undefined` if it has none that works. */
export async function formatFiles(
  project: Project,
  files: Readonly<Record<string, string>>,
): Promise<Record<string, string> | undefined> {
  const biome = biomeOf(project)
  if (!biome) return undefined
  const entries = await Promise.all(
    Object.entries(files).map(async ([path, text]) => [path, await formatFile(biome, project, path, text)]),
  )
  return entries.every(([, text]) => text !== undefined) ? Object.fromEntries(entries) : undefined
}
