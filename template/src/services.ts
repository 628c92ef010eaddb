import { type Feature, openStores, type Stores } from '@firesteel/app'
import type { Logger } from 'firesteel'
import type { Config } from './config.ts'

// A route that needs `{ db: Db }` gets the database.
export { AppServices, Db, Files } from '@firesteel/app'

/** What routes, jobs and hooks share. Add a service of your own here, and open it below. */
export interface Services extends Stores {
  config: Config
}

declare module '@firesteel/app' {
  interface Register {
    services: Services
  }
}

/** Opens each store that the settings name, and applies the features' migrations. */
export async function openServices(
  config: Config,
  log: Logger,
  features: readonly Feature[] = [],
): Promise<Services> {
  return { ...(await openStores(config, log, features)), config }
}
