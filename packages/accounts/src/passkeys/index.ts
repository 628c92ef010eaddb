import { feature } from '@firesteel/app'
import { router } from 'firesteel'
import { createPasskeys } from './migration.ts'
import { byPasskey } from './queries.ts'
import { passkeyRoutes } from './routes.ts'

export type {} from './migration.ts'

/** Signing in with a passkey, under `/api/accounts/passkeys`. It needs the package `@simplewebauthn/server`. */
export function passkeys() {
  return feature({
    name: 'passkeys',
    routes: (services) => router().nest('/api/accounts/passkeys', passkeyRoutes(services)),
    migrations: [createPasskeys],
    waysIn: [byPasskey],
  })
}
