import { existsSync } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createTestDatabase } from '@firesteel/db/testing'
import { type AnyRouter, createLogger, type Logger, type RouteInfo } from 'firesteel'
import { routesOf } from 'firesteel/internal'
import type { Input } from '../command-line/command.ts'
import { type ReadExport, withAppCode } from '../project/app-code.ts'
import { describeRoutes, routeTable } from './listing.ts'

type Config = Record<string, unknown>
type Services = { close?(): unknown }

/** The app's settings, with throwaway stores in place of its own. */
function detached(config: Config, stores: Config): Config {
  const kept = Object.entries(config).filter(([name]) => name !== 'REDIS_URL' && !name.startsWith('S3_'))
  return { ...Object.fromEntries(kept), ...stores }
}

/** Builds the router without src/main.ts, so no job or start hook runs. */
async function readRoutes(read: ReadExport, stores: Config): Promise<readonly RouteInfo[]> {
  const readConfig = await read<() => Config>('src/config.ts', 'readConfig')
  const openServices = await read<(config: Config, log: Logger, features: unknown) => Promise<Services>>(
    'src/services.ts',
    'openServices',
  )
  const createApp = await read<(services: Services) => AnyRouter | Promise<AnyRouter>>(
    'src/app.ts',
    'createApp',
  )
  // Older apps have no such list.
  const features = existsSync('src/features.ts') ? await read('src/features.ts', 'features') : undefined
  const log = createLogger({ level: 'warn', destination: process.stderr })
  const services = await openServices(detached(await readConfig(), stores), log, features)
  try {
    return routesOf(await createApp(services))
  } finally {
    await services.close?.()
  }
}

export async function routesCommand(input: Input): Promise<void> {
  const database = await createTestDatabase()
  const folder = await mkdtemp(join(tmpdir(), 'firesteel-routes-'))
  // What the app prints as it opens must not end up in the JSON.
  const print = process.stdout.write.bind(process.stdout)
  process.stdout.write = process.stderr.write.bind(process.stderr)
  try {
    await withAppCode(input, async (read) => {
      const routes = describeRoutes(await readRoutes(read, { DATA_DIR: folder, DATABASE_URL: database.url }))
      print(`${input.switches.has('json') ? JSON.stringify(routes, null, 2) : routeTable(routes)}\n`)
    })
  } finally {
    process.stdout.write = print
    await database.drop()
    await rm(folder, { recursive: true, force: true, maxRetries: 3 })
  }
}
