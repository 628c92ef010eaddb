import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { cache } from './workspace.js'

/**
 * A digest of some files' names and contents.
 * @param {string[]} files
 */
export function digest(files) {
  const hash = createHash('sha256')
  for (const file of files) hash.update(`${file}\0`).update(existsSync(file) ? readFileSync(file) : '\0')
  return hash.digest('hex')
}

/**
 * Runs `work` unless it last succeeded on these same inputs, and its outputs are as it left them.
 * @param {string} name
 * @param {{ inputs: string[], outputs: () => string[] }} files
 * @param {() => unknown} work gives `false` to be tried again next time
 */
export async function unlessFresh(name, { inputs, outputs }, work) {
  const file = join(cache, `${name}.stamp`)
  const before = digest(inputs)
  if (existsSync(file) && readFileSync(file, 'utf8') === before + digest(outputs())) return
  rmSync(file, { force: true })
  if ((await work()) === false) return
  mkdirSync(cache, { recursive: true })
  writeFileSync(file, before + digest(outputs()))
}
