import { setHost } from 'firesteel/internal'
import { CommandError } from '../command-line/failure.ts'
import { faultOf, formatFault } from './fault.ts'
import type { Project } from './project.ts'
import { ServerCode } from './server-code.ts'

/** Gives one export of one of the app's files. */
export type ReadExport = <Value>(file: string, name: string) => Promise<Value>

/** Lets `work` call into the app's code, closes what that opens, and turns its errors into messages. */
export async function withServerCode(
  project: Project,
  work: (read: ReadExport) => Promise<void>,
): Promise<void> {
  const code = await ServerCode.open(project)
  const closers: (() => unknown)[] = []
  setHost({
    adopt: (close) => void closers.push(close),
    serve: () => Promise.reject(new Error('serve() was called on import. Keep that call in src/main.ts.')),
  })
  const read: ReadExport = async <Value>(file: string, name: string) => {
    const value = project.has(file) ? (await code.import<Record<string, Value>>(file))[name] : undefined
    if (value === undefined) throw new CommandError(`This command needs ${file} to export "${name}".`)
    return value
  }
  try {
    await work(read)
  } catch (error) {
    throw error instanceof CommandError ? error : new CommandError(formatFault(faultOf(error, project)))
  } finally {
    for (const close of closers.toReversed()) await close()
    await code.close()
  }
}
