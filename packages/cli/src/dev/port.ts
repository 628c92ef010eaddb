import { type Endpoint, type Listener, type ListenOptions, listen, readEnvFile } from 'firesteel/internal'
import { CommandError } from '../command-line/failure.ts'
import type { Project } from '../project/project.ts'
import { developmentCertificate } from './certificate.ts'

/** How many ports after a busy one are tried. */
const SPARE_PORTS = 20

/** What the command line asks for. It outranks the app's options. */
export interface PortFlags {
  readonly port: number | undefined
  readonly host: string | undefined
  readonly https: boolean
}

/** The dev server's one port. It stays open through reloads, and moves only if the app's address changes. */
export class Port {
  readonly #project: Project
  readonly #endpoint: Endpoint
  readonly #flags: PortFlags
  #listener: Listener | undefined
  #asked: string | undefined

  constructor(project: Project, endpoint: Endpoint, flags: PortFlags) {
    this.#project = project
    this.#endpoint = endpoint
    this.#flags = flags
  }

  get url(): string | undefined {
    return this.#listener?.url
  }

  async open(options: ListenOptions): Promise<Listener> {
    const port = this.#flags.port ?? options.port ?? 3000
    const host = this.#flags.host ?? options.host ?? '127.0.0.1'
    const asked = JSON.stringify([port, host, options.tls])
    if (this.#listener && asked === this.#asked) return this.#listener
    await this.close()
    const pem = this.#flags.https && !options.tls && (await developmentCertificate(this.#project, host))
    this.#listener = await this.#listen(
      { ...options, host, ...(pem && { tls: { cert: pem, key: pem } }) },
      port,
    )
    this.#asked = asked
    return this.#listener
  }

  /** Opens the port that the app would most likely ask for, so that a browser can show why it did not. */
  async openForFault(): Promise<void> {
    if (this.#listener) return
    const setting = (name: string): string | undefined =>
      process.env[name] || this.#envFiles()[name] || undefined
    const port = Number(setting('PORT'))
    await this.open({
      port: Number.isInteger(port) && port >= 0 && port < 65_536 ? port : undefined,
      host: setting('HOST'),
    })
  }

  async close(): Promise<void> {
    await this.#listener?.hangUp(100)
    this.#listener = undefined
  }

  #envFiles(): Record<string, string> {
    try {
      const names = ['.env', `.env.${process.env.FIRESTEEL_PROFILE}`]
      return Object.assign({}, ...names.map((name) => readEnvFile(this.#project.path(name))))
    } catch {
      // That is the fault about to be shown.
      return {}
    }
  }

  async #listen(options: ListenOptions, wanted: number): Promise<Listener> {
    // Whoever names a port for this one run, such as a test runner, will look there and nowhere else.
    const last = process.env.PORT ? wanted : Math.min(wanted + SPARE_PORTS, 65_535)
    for (let port = wanted; ; port++) {
      try {
        const listener = await listen(this.#endpoint, { ...options, port })
        if (port !== wanted) console.log(`Port ${wanted} is in use, so this server takes ${port}.`)
        return listener
      } catch (error) {
        const { code, faults } = error as { code?: string; faults?: string[] }
        if (code === 'EADDRINUSE' && port < last) continue
        if (code !== 'EADDRINUSE') throw new CommandError(faults?.join('\n') ?? `Cannot listen: ${error}`)
        throw new CommandError(
          `Port ${wanted} on ${options.host} is in use. Stop what is using it, or choose another with --port.`,
        )
      }
    }
  }
}
