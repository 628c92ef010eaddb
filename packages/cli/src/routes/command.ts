import { mkdtemp, rm } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { AnyRouter, RouteInfo } from 'firesteel'
import { routesOf } from 'firesteel/host'
import type { Input } from '../command-line/command.ts'
import { chooseProfile } from '../project/profile.ts'
import { Project } from '../project/project.ts'
import { type ReadExport, withServerCode } from '../project/with-server-code.ts'
import { describeRoutes, routeTable } from './listing.ts'

type Config = Record<string, unknown>

function hasSqlite(project: Project): boolean {
  try {
    return Boolean(createRequire(project.path('package.json')).resolve('better-sqlite3'))
  } catch {
    return false
  }
}

/** The app's settings, with throwaway stores in place of its own. */
function detached(config: Config, folder: string, project: Project): Config {
  const kept = Object.entries(config).filter(([name]) => name !== 'REDIS_URL' && !name.startsWith('S3_'))
  const database = hasSqlite(project) && { DATABASE_URL: `sqlite:${join(folder, 'app.db')}` }
  return { ...Object.fromEntries(kept), DATA_DIR: folder, ...database }
}

/** Builds the router without src/main.ts, so no migration, job or start hook runs. */
async function readRoutes(read: ReadExport, folder: string, project: Project): Promise<readonly RouteInfo[]> {
  const readConfig = await read<() => Config>('src/config.ts', 'readConfig')
  const openServices = await read<(config: Config) => unknown>('src/services.ts', 'openServices')
  const createApp = await read<(services: unknown) => AnyRouter | Promise<AnyRouter>>(
    'src/app.ts',
    'createApp',
  )
  const services = await openServices(detached(await readConfig(), folder, project))
  return routesOf(await createApp(services))
}

export async function routesCommand({ values, switches }: Input): Promise<void> {
  const project = Project.enter()
  chooseProfile(values.profile)
  const folder = await mkdtemp(join(tmpdir(), 'firesteel-routes-'))
  // What the app prints as it opens must not end up in the JSON.
  const print = process.stdout.write.bind(process.stdout)
  process.stdout.write = process.stderr.write.bind(process.stderr)
  try {
    await withServerCode(project, async (read) => {
      const routes = describeRoutes(await readRoutes(read, folder, project))
      print(`${switches.has('json') ? JSON.stringify(routes, null, 2) : routeTable(routes)}\n`)
    })
  } finally {
    process.stdout.write = print
    await rm(folder, { recursive: true, force: true, maxRetries: 3 })
  }
}
