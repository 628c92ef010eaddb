import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

/** A Redis of one's own, on a free loopback port. It keeps nothing on disk. */
export interface RedisServer {
  readonly url: string
  /** Kills it, and keeps its port for `resume`. */
  pause(): Promise<void>
  resume(): Promise<void>
  restart(): Promise<void>
  /** Has it answer nothing while its connections stay open, as when a network vanishes. */
  freeze(): void
  thaw(): void
  /** Shuts it down for good. */
  stop(): Promise<void>
}

function findBinary(): string | undefined {
  const name = process.platform === 'win32' ? 'redis-server.exe' : 'redis-server'
  const folders = process.env.REDIS_BIN ? [process.env.REDIS_BIN] : (process.env.PATH ?? '').split(delimiter)
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path))
}

/** Whether `startRedis` can work. If not it says what is skipped, or throws when CI is set. */
export function hasRedis(what = 'the Redis tests'): boolean {
  if (findBinary()) return true
  const advice =
    'Redis is not installed. Run "apt-get install redis-server" or "brew install redis", or set REDIS_BIN to the folder that holds redis-server.'
  if (process.env.CI && process.env.CI !== 'false') throw new Error(`CI may not skip ${what}. ${advice}`)
  process.stderr.write(`Skipped ${what}. ${advice}\n`)
  return false
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return port
}

/** `settings` are more arguments for the server, such as `['--requirepass', 'secret']`. */
export async function startRedis(settings: readonly string[] = []): Promise<RedisServer> {
  const binary = findBinary()
  if (!binary) throw new Error('Redis is not installed. Check hasRedis() first.')
  const port = await freePort()
  const folder = mkdtempSync(join(tmpdir(), 'firesteel-redis-'))
  let child: ChildProcess | undefined
  const running = (): boolean => child !== undefined && child.exitCode === null && child.signalCode === null
  const abandon = (): void => {
    child?.kill('SIGKILL')
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 })
  }
  process.once('exit', abandon)

  async function resume(): Promise<void> {
    if (running()) return
    const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', folder, ...settings]
    child = spawn(binary as string, args, { stdio: ['ignore', 'pipe', 'pipe'] })
    let log = ''
    for (const output of [child.stdout, child.stderr]) {
      output?.on('data', (chunk) => {
        log = (log + chunk).slice(-4000)
      })
    }
    // Its own word that it listens comes first, so that no other server on that port is ever asked.
    for (const deadline = Date.now() + 25_000; !/ready to accept connections/i.test(log); await sleep(10)) {
      if (!running() || Date.now() > deadline) throw new Error(`Redis did not start:\n${log}`)
    }
  }

  async function pause(): Promise<void> {
    if (!child || !running()) return
    child.kill('SIGKILL')
    await once(child, 'exit')
  }

  await resume()
  return {
    url: `redis://127.0.0.1:${port}`,
    pause,
    resume,
    restart: () => pause().then(resume),
    freeze: () => void child?.kill('SIGSTOP'),
    thaw: () => void child?.kill('SIGCONT'),
    async stop() {
      await pause()
      process.off('exit', abandon)
      abandon()
    },
  }
}
