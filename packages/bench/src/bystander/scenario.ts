import { setTimeout as sleep } from 'node:timers/promises'
import { openDatabase } from '@firesteel/db'
import type { AppProcess } from './app-process.ts'
import { Client } from './client.ts'
import { BYSTANDERS, BYSTANDERS_ISSUE, type Database } from './rows.ts'

export const engines = ['sqlite', 'postgres'] as const
export type Engine = (typeof engines)[number]
export type Outcome = Record<string, unknown>

/** One way in which an ordinary account could hurt the rest. */
export interface Scenario {
  name: string
  title: string
  /** The one engine that it applies to. */
  only?: Engine
  /** Of the team that causes the strain. Default 1. */
  members?: number
  /** Loads rows and changes settings, before the server starts. */
  prepare(db: Database, stage: Stage): Promise<unknown>
  /** Does the harm, and says what came of it. */
  run(stage: Stage): Promise<Outcome>
  /** No time is among these. */
  expected: Outcome
}

/** What one run of a scenario has to itself. */
export class Stage {
  readonly server: AppProcess
  readonly settings: Record<string, string>
  /** Benchmarks have the full sizes. Tests have the least that shows the outcome. */
  readonly isFull: boolean
  readonly cleanUps: (() => unknown)[] = []

  constructor(server: AppProcess, settings: Record<string, string>, isFull: boolean) {
    this.server = server
    this.settings = settings
    this.isFull = isFull
  }

  client(account: number): Client {
    return new Client(this.server.url, account)
  }

  async withDatabase<Result>(use: (db: Database) => Promise<Result>): Promise<Result> {
    const db = await openDatabase(this.settings.DATABASE_URL as string)
    return use(db).finally(() => db.destroy())
  }

  /** Whether `check` came to hold. A test is patient, since its machine may be busy. */
  async eventually(check: () => unknown, interval = 10): Promise<boolean> {
    const deadline = Date.now() + (this.isFull ? 15_000 : 45_000)
    for (; Date.now() < deadline && this.server.isRunning; await sleep(interval)) {
      if (await check()) return true
    }
    return false
  }

  /** The status of one quick read by another team. */
  async readAsBystander(): Promise<number> {
    return (await this.client(BYSTANDERS[0] as number).send('GET', BYSTANDERS_ISSUE)).status
  }

  /** Whether five reads, one after another, end before `slow` does. On a blocked server one or two may. */
  async isOvertaken(slow: Promise<unknown>): Promise<boolean> {
    let isPending = true
    const ended = slow.finally(() => {
      isPending = false
    })
    const reading = async (): Promise<boolean> => {
      for (let read = 0; read < 5; read++) if ((await this.readAsBystander()) !== 200) return false
      return isPending
    }
    return (await Promise.all([reading(), ended]))[0]
  }
}
