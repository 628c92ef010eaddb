import { builtinModules } from 'node:module'
import { isAbsolute } from 'node:path'
import { createRunnableDevEnvironment, normalizePath, type RunnableDevEnvironment, resolveConfig } from 'vite'
import type { EvaluatedModuleNode } from 'vite/module-runner'
import { frameworkPackages, isFromSource } from './framework-packages.ts'
import type { Project } from './project.ts'

/** Vite leaves no TypeScript package to Node.js, unless it takes it for a built-in. */
const sourceBuiltins = [...builtinModules, /^node:/, /^firesteel(\/|$)/, /^@firesteel\//]

/** Runs the app's server code in this process, through Vite's module runner. */
export class ServerCode {
  readonly #project: Project
  readonly #environment: RunnableDevEnvironment

  private constructor(project: Project, environment: RunnableDevEnvironment) {
    this.#project = project
    this.#environment = environment
  }

  static async open(project: Project): Promise<ServerCode> {
    // Deep enough that a library's error still reaches the app's own line.
    Error.stackTraceLimit = 30
    // The app and this command must share one copy of the framework, even where it is linked.
    const resolve = { external: frameworkPackages, ...(isFromSource && { builtins: sourceBuiltins }) }
    const config = await resolveConfig(
      {
        root: project.root,
        configFile: false,
        envDir: false,
        publicDir: false,
        logLevel: 'silent',
        // With no watcher of its own, Vite does not remember that a file was missing.
        server: { watch: null },
        resolve: { tsconfigPaths: true },
        oxc: { target: `node${process.versions.node}` },
        environments: { ssr: { resolve, dev: { moduleRunnerTransform: true } } },
      },
      'serve',
    )
    const environment = createRunnableDevEnvironment('ssr', config, {
      hot: false,
      runnerOptions: { hmr: false },
    })
    await environment.init()
    return new ServerCode(project, environment)
  }

  import<Exports>(name: string): Promise<Exports> {
    return this.#environment.runner.import(normalizePath(this.#project.path(name)))
  }

  /** Every file that has been imported, with forward slashes. */
  get files(): string[] {
    return [...this.#environment.moduleGraph.fileToModulesMap.keys()].filter((file) => isAbsolute(file))
  }

  /** The files whose top level has begun and not ended. */
  get unfinished(): string[] {
    return [...this.#environment.runner.evaluatedModules.idToModuleMap.values()]
      .filter((module) => module.promise && !module.evaluated)
      .map(({ file }) => file)
  }

  /** Has a file read and compiled again at its next import. */
  changed(file: string): void {
    this.#environment.moduleGraph.onFileChange(normalizePath(file))
  }

  /** Has these files, and all that import them, run again at their next import. */
  forget(files: Iterable<string>): void {
    const evaluated = this.#environment.runner.evaluatedModules
    const stale = new Set<EvaluatedModuleNode>(
      [...files].flatMap((file) => [...(evaluated.getModulesByFile(normalizePath(file)) ?? [])]),
    )
    for (const module of stale) {
      evaluated.invalidateModule(module)
      for (const id of module.importers) {
        const importer = evaluated.getModuleById(id)
        if (importer) stale.add(importer)
      }
    }
  }

  /** Has every file found, compiled and run again. */
  forgetAll(): void {
    this.#environment.moduleGraph.invalidateAll()
    this.#environment.runner.clearCache()
  }

  close(): Promise<void> {
    return this.#environment.close()
  }
}
