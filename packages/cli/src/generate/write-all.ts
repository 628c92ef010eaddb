import { closeSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { CommandError, messageOf } from '../command-line/failure.ts'
import type { Project } from '../project/project.ts'

type Texts = Iterable<readonly [path: string, text: string]>
type Undo = () => void

function create(file: string, text: string, undos: Undo[]): void {
  const firstNewFolder = mkdirSync(dirname(file), { recursive: true })
  if (firstNewFolder) undos.push(() => rmSync(firstNewFolder, { recursive: true }))
  const handle = openSync(file, 'wx')
  undos.push(() => rmSync(file))
  try {
    writeFileSync(handle, text)
  } finally {
    closeSync(handle)
  }
}

function replace(file: string, text: string, undos: Undo[]): void {
  const before = readFileSync(file)
  undos.push(() => before.equals(readFileSync(file)) || writeFileSync(file, before))
  writeFileSync(file, text)
}

/** Writes every file or none. The new ones come first, so that a dev server never meets an import of a missing file. */
export function writeAll(project: Project, created: Texts, edited: Texts): void {
  const undos: Undo[] = []
  // With a listener, a signal waits until these synchronous writes are over.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {})
  try {
    for (const [path, text] of created) create(project.path(path), text, undos)
    for (const [path, text] of edited) replace(project.path(path), text, undos)
  } catch (error) {
    for (const undo of undos.reverse()) undo()
    throw new CommandError(`Nothing was changed, as a file cannot be written: ${messageOf(error)}`)
  }
}
