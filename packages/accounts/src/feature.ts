import { feature, type Services } from '@firesteel/app'
import { LaunchError, router } from 'firesteel'
import { expireSignIns } from './credentials/jobs.ts'
import { idleTimesOf } from './credentials/uses.ts'
import { linkMail, noticeMail, startReset } from './mail/mails.ts'
import { addMailedLinks, createAccounts, extendAccounts, liveAccounts, watchAccounts } from './migration.ts'
import type { AccountOptions } from './options.ts'
import { addressRoutes } from './routes/address.ts'
import { devices } from './routes/devices.ts'
import { entering } from './routes/entering.ts'
import { passwordLimits } from './routes/limits.ts'
import { ownAccount } from './routes/own-account.ts'
import { profile } from './routes/profile.ts'
import { resetRoutes } from './routes/reset.ts'
import { tokens } from './routes/tokens.ts'
import { measureStorage } from './storage/stored-bytes.ts'
import { eraseAccount } from './users/erasure.ts'
import { userSchemasOf } from './users/own-fields.ts'
import { registrationOf } from './users/registration.ts'

function checkOptions(services: Services): void {
  const { registration, invited, domains } = registrationOf(services)
  const faults = [
    !/^(open|closed|restricted)$/.test(registration) &&
      `registration is ${JSON.stringify(registration)}. Give 'open', 'closed', or an object with invited or domains.`,
    registration === 'restricted' &&
      !invited &&
      domains.length === 0 &&
      "registration lets nobody in. Give invited or domains, or write 'closed'.",
    invited &&
      !services.features.some(({ invites }) => invites) &&
      'registration is for those who are invited, and no feature invites anyone. Add teams, or give a feature of your own `invites`.',
    domains.some((each) => !/^[\w-]+(\.[\w-]+)*$/.test(each)) &&
      'registration has a domain that is none. Write each in full, as example.com.',
    Object.values(idleTimesOf(services) ?? {}).some((time) => !(time > 0)) &&
      'idleTimeout needs times in milliseconds, above 0.',
  ].flatMap((fault) => (fault ? `The accounts option ${fault}` : []))
  if (faults.length > 0) throw new LaunchError(faults)
}

function routes(services: Services) {
  checkOptions(services)
  const own = router()
    .merge(entering(services))
    .merge(profile(services))
    .merge(ownAccount(passwordLimits(services).confirm))
    .merge(addressRoutes(services))
    .merge(resetRoutes(services))
    .nest('/sign-ins', devices)
    .nest('/tokens', tokens)
    .onStart(() => userSchemasOf(services).fields.check(services.db))
  return router().nest('/api/accounts', own)
}

/** Passwords, sign-ins, API tokens, mailed links and erasure, under `/api/accounts`. List it first. */
export function accounts(options: AccountOptions) {
  return feature({
    name: 'accounts',
    routes,
    migrations: [createAccounts, extendAccounts, liveAccounts, addMailedLinks, watchAccounts],
    jobs: [expireSignIns, eraseAccount, startReset, linkMail, noticeMail, measureStorage],
    erasure: { goes: ['Your name, address, ways to sign in and API tokens'] },
    '~accounts': options,
  })
}
