import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'

export type Settings = Record<string, string>

/** One process of the built app. */
export class Instance {
  /** Empty while it is not running, since its old port may then be anyone's. */
  url = ''
  /** The end of what it printed, without the line for each request. */
  output = ''
  readonly #root: string
  readonly #env: NodeJS.ProcessEnv
  #child: ChildProcess | undefined

  constructor(root: string, env: NodeJS.ProcessEnv) {
    this.#root = root
    this.#env = env
  }

  get running(): boolean {
    return this.#child !== undefined && this.#child.exitCode === null && this.#child.signalCode === null
  }

  start(): Promise<void> {
    const child = spawn(process.execPath, ['dist/server/main.js'], { cwd: this.#root, env: this.#env })
    this.#child = child
    let launch = ''
    return new Promise((resolve, reject) => {
      const read = (chunk: Buffer): void => {
        this.output = (this.output + String(chunk).replace(/^.*"status":2\d\d.*\n/gm, '')).slice(-8000)
        if (this.url) return
        launch += chunk
        this.url = /Listening on (http:\/\/127\.0\.0\.1:\d+)\D/.exec(launch)?.[1] ?? ''
        if (this.url) resolve()
      }
      child.stdout.on('data', read)
      child.stderr.on('data', read)
      child.on('close', () => reject(new Error(`The app exited before it listened:\n${launch}`)))
    })
  }

  /** `kill -9`. */
  async kill(): Promise<void> {
    await this.#end('SIGKILL')
  }

  /** Asks it to shut down, and gives its exit code. */
  stop(): Promise<number | null> {
    return this.#end('SIGTERM')
  }

  async #end(signal: NodeJS.Signals): Promise<number | null> {
    const child = this.#child
    if (child && this.running) {
      const closed = once(child, 'close')
      this.url = ''
      child.stdout?.removeAllListeners('data').resume()
      child.kill(signal)
      await closed
    }
    this.url = ''
    return child?.exitCode ?? null
  }
}
