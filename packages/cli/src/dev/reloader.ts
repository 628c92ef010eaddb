import { dirname, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Application } from 'firesteel'
import { ENTRY, type Project } from '../project/project.ts'
import type { ServerCode } from '../project/server-code.ts'
import { AppRun, type Stage } from './app-run.ts'
import { SourceWatcher } from './source-watcher.ts'

/** One save is several file events, and the first may come while the file is still empty. */
const SETTLE_TIME = 4
/** How long a save waits for a start that has not ended, before it gives that start up. */
const PATIENCE = 5000

const settingsFile = /^(?:\.env(?:\.[^/]+)?|package(?:-lock)?\.json|pnpm-lock\.yaml|yarn\.lock|bun\.lock)$/
const sourceFile = /^src\/.*\.(?:[cm]?[jt]sx?|json)$/

export interface ReloadEvents {
  /** The app is about to close. */
  stale(): void
  started(application: Application, changed: readonly string[], milliseconds: number): void
  failed(error: unknown): Promise<void>
}

/** Runs the entry file, and again whenever something that it depends on changes. One run at a time. */
export class Reloader {
  readonly #project: Project
  readonly #code: ServerCode
  readonly #stage: Stage
  readonly #events: ReloadEvents
  readonly #watcher = new SourceWatcher((file) => this.#notice(file))
  readonly #changed = new Set<string>()
  #run: AppRun | undefined
  #working: Promise<void> | undefined
  #giveUp: (() => void) | undefined
  #isRunning = false
  #hasFailed = false
  #isClosed = false

  constructor(project: Project, code: ServerCode, stage: Stage, events: ReloadEvents) {
    this.#project = project
    this.#code = code
    this.#stage = stage
    this.#events = events
  }

  start(): void {
    this.#watcher.add(this.#project.root)
    this.#watcher.add(this.#project.path('src'), true)
    this.#working = this.#work()
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.#watcher.close()
    this.#giveUp?.()
    await this.#working
    await this.#run?.close()
  }

  #notice(file: string): void {
    const name = this.#project.nameOf(file)
    const isImported = this.#code.files.some((each) => resolve(each) === file)
    // While the app is down, any new source file may be the one that it lacks.
    if (!isImported && !settingsFile.test(name) && (this.#isRunning || !sourceFile.test(name))) return
    this.#changed.add(file)
    this.#events.stale()
    if (this.#giveUp) setTimeout(this.#giveUp, PATIENCE).unref()
    this.#working ??= this.#work()
  }

  async #work(): Promise<void> {
    do await this.#reload()
    while (this.#changed.size > 0 && !this.#isClosed)
    this.#working = undefined
  }

  async #reload(): Promise<void> {
    const began = performance.now()
    this.#isRunning = false
    await Promise.all([this.#run?.close(), sleep(SETTLE_TIME)])
    if (this.#isClosed) return
    const changed = this.#forgetChanges()
    this.#run = new AppRun(this.#code, this.#stage)
    this.#hasFailed = true
    try {
      const givenUp = new Promise<undefined>((resolve) => {
        this.#giveUp = () => resolve(undefined)
      })
      const application = await Promise.race([this.#run.start(), givenUp])
      if (!application) return
      this.#hasFailed = false
      this.#isRunning = true
      if (this.#changed.size === 0) this.#events.started(application, changed, performance.now() - began)
    } catch (error) {
      await this.#run.close()
      if (this.#changed.size === 0) await this.#events.failed(error)
    } finally {
      this.#giveUp = undefined
      if (!this.#isClosed) for (const file of this.#code.files) this.#watcher.add(dirname(resolve(file)))
    }
  }

  #forgetChanges(): string[] {
    const files = [...this.#changed]
    const names = files.map((file) => this.#project.nameOf(file))
    this.#changed.clear()
    for (const file of files) this.#code.changed(file)
    // Any file may have read a setting, and one that failed would give its old error again.
    if (this.#hasFailed || names.some((name) => settingsFile.test(name))) this.#code.forgetAll()
    else this.#code.forget([...files, ...(this.#run?.openers ?? []), this.#project.path(ENTRY)])
    return names
  }
}
