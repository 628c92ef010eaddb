import { feature, type Services } from '@firesteel/app'
import { currentProfile, router } from 'firesteel'
import { codeStep } from './codes.ts'
import { createTwoFactor } from './migration.ts'
import { codeRoutes } from './routes.ts'
import { resealSecrets } from './stored-secrets.ts'

export type {} from './migration.ts'

async function start(services: Services): Promise<void> {
  const { config, log } = services
  const lost = await resealSecrets(services)
  if (lost > 0) {
    log.error(
      `No key in SECRET_KEY opens the authenticator secrets of ${lost} of the accounts, which can use only their recovery codes. Put the old key back, after the new one and a comma.`,
    )
  } else if (!config.SECRET_KEY?.length && currentProfile() === 'production') {
    log.warn('SECRET_KEY is not set, so authenticator secrets are stored as they are.')
  }
}

/** Authenticator codes and recovery codes, under `/api/accounts/two-factor`. It needs the package `otpauth`. */
export function codes() {
  return feature({
    name: 'codes',
    routes: (services) =>
      router()
        .nest('/api/accounts/two-factor', codeRoutes(services))
        .onStart(() => start(services)),
    migrations: [createTwoFactor],
    secondSteps: [codeStep],
  })
}
