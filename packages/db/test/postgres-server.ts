import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { chmodSync, chownSync, cpSync, existsSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs'
import { rename } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import pg from 'pg'
import { freePort, skipping } from '../../core/test/programs.ts'

/** A PostgreSQL of one's own, on a free loopback port. */
export interface PostgresServer {
  readonly url: string
  /** Its data folder. */
  readonly data: string
  /** Shuts it down and keeps its data and port for `resume`. */
  pause(): Promise<void>
  resume(): Promise<void>
  restart(): Promise<void>
  /** Ends every client's connection, and says how many there were. */
  dropConnections(): Promise<number>
  /** Shuts it down and removes its data. */
  stop(): Promise<void>
}

const suffix = process.platform === 'win32' ? '.exe' : ''

function findBinaries(): string | undefined {
  const debian = '/usr/lib/postgresql'
  const versions = existsSync(debian) ? readdirSync(debian).sort((a, b) => Number(b) - Number(a)) : []
  const folders = process.env.POSTGRES_BIN
    ? [process.env.POSTGRES_BIN]
    : [
        ...versions.map((version) => join(debian, version, 'bin')),
        ...(process.env.PATH ?? '').split(delimiter),
      ]
  return folders.find((folder) =>
    ['initdb', 'postgres'].every((name) => existsSync(join(folder, name + suffix))),
  )
}

/** Whether `startPostgres` can work. If not it says what is skipped, or throws when CI is set. */
export function hasPostgres(what = 'the PostgreSQL tests'): boolean {
  if (findBinaries()) return true
  const advice =
    'PostgreSQL is not installed. Run "apt-get install postgresql" or "brew install postgresql", or set POSTGRES_BIN to the folder that holds initdb.'
  return skipping(what, advice)
}

/** PostgreSQL refuses to run as root. */
export function unprivileged(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }))
  return { uid: id('-u'), gid: id('-g') }
}

export async function ask(url: string, text: string): Promise<pg.QueryResult> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 }).on(
    'error',
    () => {},
  )
  try {
    await client.connect()
    return await client.query(text)
  } finally {
    await client.end()
  }
}

/** Makes a data folder. Copying one takes a tenth of the time of `initdb`, so the first is kept for all later runs. */
async function initialise(binaries: string, data: string, options: object): Promise<void> {
  const user = unprivileged()
  const setup = ['-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync', '--wal-segsize=1']
  const key = createHash('sha256').update(
    `${binaries} ${statSync(join(binaries, `postgres${suffix}`)).mtimeMs} ${setup}`,
  )
  const kept = fileURLToPath(
    new URL(
      `../../../node_modules/.cache/firesteel/postgres-${key.digest('hex').slice(0, 16)}`,
      import.meta.url,
    ),
  )
  if (existsSync(kept)) {
    cpSync(kept, data, { recursive: true })
    if (user) execFileSync('chown', ['-R', `${user.uid}:${user.gid}`, data])
    return
  }
  await promisify(execFile)(join(binaries, 'initdb'), ['-D', data, ...setup], options)
  const unfinished = `${kept}.${process.pid}`
  cpSync(data, unfinished, { recursive: true })
  // Another test may have been quicker.
  await rename(unfinished, kept).catch(() => rmSync(unfinished, { recursive: true }))
}

export async function startPostgres({ fsync = false } = {}): Promise<PostgresServer> {
  const binaries = findBinaries()
  if (!binaries) throw new Error('PostgreSQL is not installed. Check hasPostgres() first.')
  const user = unprivileged()
  // Root's own temporary folder may be closed to other users.
  const isOpen = (statSync(tmpdir()).mode & 0o1007) === 0o1007
  const folder = mkdtempSync(join(user && !isOpen ? '/tmp' : tmpdir(), 'firesteel-postgres-'))
  if (user) chownSync(folder, user.uid, user.gid)
  const options = { ...user, cwd: folder, env: { ...process.env, LC_ALL: 'C' } }
  const data = join(folder, 'data')
  let child: ChildProcess | undefined
  const running = (): boolean => child !== undefined && child.exitCode === null && child.signalCode === null
  const abandon = (): void => {
    child?.kill('SIGQUIT')
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 })
  }
  process.once('exit', abandon)

  await initialise(binaries, data, options)
  chmodSync(data, 0o700)
  const port = await freePort()
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`

  async function resume(): Promise<void> {
    if (running()) return
    const settings = [
      'listen_addresses=127.0.0.1',
      'unix_socket_directories=',
      `fsync=${fsync}`,
      'shared_buffers=32MB',
    ]
    const args = ['-D', data, '-p', String(port), ...settings.flatMap((setting) => ['-c', setting])]
    child = spawn(join(binaries as string, 'postgres'), args, {
      ...options,
      stdio: ['ignore', 'ignore', 'pipe'],
    })
    let log = ''
    child.stderr?.on('data', (chunk) => {
      log = (log + chunk).slice(-4000)
    })
    // Its own word that it listens comes first, so that no other server on that port is ever asked.
    for (
      const deadline = Date.now() + 50_000;
      !log.includes('ready to accept connections');
      await sleep(20)
    ) {
      if (!running() || Date.now() > deadline) throw new Error(`PostgreSQL did not start:\n${log}`)
    }
  }

  async function pause(): Promise<void> {
    if (!child || !running()) return
    child.kill('SIGINT')
    await once(child, 'exit')
  }

  await resume()
  return {
    url,
    data,
    pause,
    resume,
    restart: () => pause().then(resume),
    async dropConnections() {
      const others = `backend_type = 'client backend' and pid <> pg_backend_pid()`
      return (await ask(url, `select pg_terminate_backend(pid, 5000) from pg_stat_activity where ${others}`))
        .rows.length
    },
    async stop() {
      await pause()
      process.off('exit', abandon)
      abandon()
    },
  }
}
