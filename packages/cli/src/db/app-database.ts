import { describeDatabase, type Migration, openDatabase } from '@firesteel/db'
import type { Input } from '../command-line/command.ts'
import { CommandError } from '../command-line/failure.ts'
import { chooseProfile } from '../project/profile.ts'
import { Project } from '../project/project.ts'
import { type ReadExport, withServerCode } from '../project/with-server-code.ts'

export interface AppDatabase {
  readonly db: Awaited<ReturnType<typeof openDatabase<unknown>>>
  /** Its file or server, with no password. */
  readonly location: string
  readonly migrations: readonly Migration[]
  readonly read: ReadExport
}

/** Opens the database that the app's settings name, or `--from` if the command has that flag. */
export function withDatabase(input: Input, work: (database: AppDatabase) => Promise<void>): Promise<void> {
  const project = Project.enter()
  chooseProfile(input.values.profile)
  return withServerCode(project, async (read) => {
    const readConfig = await read<() => { DATABASE_URL?: string }>('src/config.ts', 'readConfig')
    const url = input.values.from ?? (await readConfig()).DATABASE_URL
    if (!url) throw new CommandError('readConfig() in src/config.ts gave no DATABASE_URL. Set it in .env.')
    const migrations = await read<Migration[]>('src/db/migrations.ts', 'migrations')
    const db = await openDatabase<unknown>(url)
    await work({ db, location: describeDatabase(db).location, migrations, read })
  })
}
