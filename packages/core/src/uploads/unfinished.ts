import { createHash, randomBytes } from 'node:crypto'
import { readlinkSync } from 'node:fs'
import { readdir, rm, stat } from 'node:fs/promises'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { codeOf } from './write-file.ts'

const DAY = 24 * 60 * 60 * 1000
const namePattern = /^([\da-f]{12})-(\d+)-[\da-f]{24}\.part$/

let machine: string | undefined

function pidNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid')
  } catch {
    return ''
  }
}

/** Names the place in which our process ids mean something. Containers may share a host name, but not ids. */
function thisMachine(): string {
  machine ??= createHash('sha256').update(`${hostname()} ${pidNamespace()}`).digest('hex').slice(0, 12)
  return machine
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return codeOf(error) !== 'ESRCH'
  }
}

/** Gives `undefined` for a file that is not there: another process may remove one at any time. */
export function unlessMissing<Value>(attempt: Promise<Value>): Promise<Value | undefined> {
  return attempt.catch((error) => (codeOf(error) === 'ENOENT' ? undefined : Promise.reject(error)))
}

/** A path for a file in progress. The name says who writes it, so that a sweep can tell if they still do. */
export function unfinishedPath(directory: string): string {
  return join(directory, `${thisMachine()}-${process.pid}-${randomBytes(12).toString('hex')}.part`)
}

/** Removes the files whose writer has died, and those that nobody has written to for `olderThan` ms. */
export async function sweepUnfinished(directory: string, olderThan: number = DAY): Promise<number> {
  let count = 0
  for (const name of (await unlessMissing(readdir(directory))) ?? []) {
    const [, writer, pid] = namePattern.exec(name) ?? []
    const path = join(directory, name)
    const stats = writer && (await unlessMissing(stat(path)))
    if (!stats) continue
    const isOrphan = writer === thisMachine() && !isRunning(Number(pid))
    if (!isOrphan && Date.now() - Math.floor(stats.mtimeMs) < olderThan) continue
    await rm(path, { force: true })
    count++
  }
  return count
}
