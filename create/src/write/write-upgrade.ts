import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Upgrade } from '../plan/plan-upgrade.ts'
import { Refusal } from '../refusal.ts'

/** Writes every new file beside its place before any is moved in, so that a full disk changes nothing. */
export function writeUpgrade(folder: string, { write, remove }: Upgrade): void {
  const staged = (path: string): string => join(folder, `${path}.${process.pid}.new`)
  const begun: string[] = []
  try {
    mkdirSync(join(folder, 'vendor'), { recursive: true })
    for (const [path, content] of write) {
      begun.push(staged(path))
      writeFileSync(staged(path), content)
    }
  } catch (cause) {
    for (const path of begun) rmSync(path, { force: true })
    throw new Refusal(`Could not upgrade, and changed nothing: ${(cause as Error).message}`, { cause })
  }
  for (const path of write.keys()) renameSync(staged(path), join(folder, path))
  for (const path of remove) rmSync(join(folder, path))
}
