import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { openDatabase } from '@firesteel/db'
import { sql } from 'kysely'
import { AppProcess, type Launcher } from './app-process.ts'
import { generateApp } from './generated-app.ts'
import { addAccounts } from './rows.ts'
import { type Engine, type Outcome, type Scenario, Stage } from './scenario.ts'

export interface RunSettings {
  /** An empty one, for the app and its data. */
  folder: string
  /** The URL of a PostgreSQL of its own. */
  postgres?: string
  isFull: boolean
  launcher?: Launcher
}

/** Wraps the part of a run in which the server is under strain. */
export type Around<Result> = (server: AppProcess, run: () => Promise<Outcome>) => Promise<Result>

/** Builds the app once. The function that it gives runs a scenario on a new database and a new server. */
export async function prepareRuns({ folder, postgres, isFull, launcher }: RunSettings) {
  const [app, blank] = [join(folder, 'app'), join(folder, 'blank.db')]
  mkdirSync(app)
  const migrate = await generateApp(app)
  const onPostgres = (name: string): string => new URL(name, postgres).href
  // PostgreSQL makes each database as a copy of template1.
  await Promise.all([migrate(`sqlite:${blank}`), postgres && migrate(onPostgres('template1'))])
  let databases = 0

  async function newDatabase(engine: Engine, data: string): Promise<string> {
    if (engine === 'sqlite') {
      copyFileSync(blank, join(data, 'app.db'))
      return `sqlite:${join(data, 'app.db')}`
    }
    const name = `run_${++databases}`
    const db = await openDatabase(onPostgres('postgres'))
    await sql`create database ${sql.id(name)}`.execute(db).finally(() => db.destroy())
    return onPostgres(name)
  }

  return async <Result>(scenario: Scenario, engine: Engine, around: Around<Result>): Promise<Result> => {
    const DATA_DIR = mkdtempSync(join(folder, 'data-'))
    const settings = { DATA_DIR, DATABASE_URL: await newDatabase(engine, DATA_DIR) }
    const server = new AppProcess(app, settings, launcher)
    const stage = new Stage(server, settings, isFull)
    try {
      await stage.withDatabase(async (db) => {
        await addAccounts(db, scenario.members ?? 1)
        await scenario.prepare(db, stage)
        if (engine === 'postgres') await sql`vacuum analyze`.execute(db)
      })
      await server.start()
      return await around(server, async () => {
        const outcome = await scenario.run(stage).catch((error) => ({ error: String(error) }))
        // A server that has died may not have exited yet.
        const isServing = await stage.eventually(() => stage.readAsBystander().then(Boolean, () => false))
        if (isServing) return outcome
        return server.isRunning ? { ...outcome, isServing } : { died: server.lastError }
      })
    } finally {
      await server.kill()
      for (const cleanUp of stage.cleanUps) await cleanUp()
      rmSync(DATA_DIR, { recursive: true })
    }
  }
}
