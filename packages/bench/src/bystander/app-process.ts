import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'

const SMALL_DISK = fileURLToPath(new URL('../../src/bystander/small-disk.cjs', import.meta.url))

/** The program and arguments that run Node.js with these arguments. */
export type Launcher = (args: string[]) => [string, string[]]

/** The built app on a 256 MB heap, with its rate limits on. `DISK_SIZE` gives it a disk of that many bytes. */
export class AppProcess {
  url = ''
  readonly log: Record<string, unknown>[] = []
  child: ChildProcess | undefined
  readonly #folder: string
  readonly #env: Record<string, string>
  readonly #launcher: Launcher

  constructor(folder: string, env: Record<string, string>, launcher?: Launcher) {
    this.#folder = folder
    this.#env = env
    this.#launcher = launcher ?? ((args) => [process.execPath, args])
  }

  get isRunning(): boolean {
    return this.child?.exitCode === null && this.child.signalCode === null
  }

  get lastError(): unknown {
    return this.log.findLast(({ msg }) => /error/i.test(`${msg}`))?.msg ?? 'No error was logged.'
  }

  start(): Promise<void> {
    const disk = Number(this.#env.DISK_SIZE ?? 0)
    const preload = disk ? ['--require', SMALL_DISK] : []
    const command = this.#launcher(['--max-old-space-size=256', ...preload, 'dist/server/main.js']).flat()
    // A write past the limit on a file's size fails as it would on a full disk.
    const limits = `ulimit -c 0; ${disk ? `ulimit -f ${disk / 512};` : ''}`
    const child = spawn('sh', ['-c', `${limits} exec "$@"`, 'sh', ...command], {
      cwd: this.#folder,
      env: { PATH: process.env.PATH, NODE_ENV: 'production', PORT: '0', TRUST_PROXY: '1', ...this.#env },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    })
    this.child = child
    return new Promise((resolve, reject) => {
      for (const input of [child.stdout, child.stderr]) {
        createInterface(input as NodeJS.ReadableStream).on('line', (line) => {
          this.log.push(/^{.*}$/.test(line) ? JSON.parse(line) : { msg: line })
          const url = /Listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(line)?.[1]
          if (!url) return
          this.url = url
          resolve()
        })
      }
      child.on('close', () => reject(new Error(`The app did not start: ${JSON.stringify(this.log)}`)))
    })
  }

  async kill(): Promise<void> {
    if (this.isRunning && this.child?.kill('SIGKILL')) await once(this.child, 'exit')
  }
}
