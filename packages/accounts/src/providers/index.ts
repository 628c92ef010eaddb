import { feature, type Services } from '@firesteel/app'
import { router } from 'firesteel'
import type { WayIn } from '../contributions.ts'
import { createProviderAccounts } from './migration.ts'
import { type ProviderSettings, providersOf } from './providers.ts'
import { isAt, listLinked } from './queries.ts'
import { providerRoutes } from './routes.ts'

export type {} from './migration.ts'
export type { ProviderSettings }

/** Signing in by GitHub or OpenID Connect, under `/api/accounts/oauth`. It needs the package `openid-client`. */
export function providers(choose: (config: Services['config']) => ProviderSettings[]) {
  const byProvider: WayIn = {
    async isOpen(db, userId, config) {
      const linked = await listLinked(db, userId)
      return providersOf(choose(config)).some(({ issuer }) => linked.some(isAt(issuer)))
    },
    forget: (db, userId) => db.deleteFrom('providerAccounts').where('userId', '=', userId).execute(),
  }

  return feature({
    name: 'providers',
    routes: (services) =>
      router().nest('/api/accounts/oauth', providerRoutes(services, providersOf(choose(services.config)))),
    migrations: [createProviderAccounts],
    waysIn: [byProvider],
  })
}
