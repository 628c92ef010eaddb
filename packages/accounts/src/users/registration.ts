import type { Database, Services } from '@firesteel/app'
import { errors } from 'firesteel'
import { optionsOf } from '../contributions.ts'
import { runHook } from '../hooks.ts'
import { canMail, mailLink, noMail } from '../mail/mails.ts'
import { storedAddress } from './addresses.ts'
import { withFields } from './own-fields.ts'
import { addUser, findAccount, type NewUser } from './queries.ts'
import type { BasicUser, User } from './schema.ts'

/** Who may register, as pages are told it. */
export function registrationOf(services: Services) {
  const { registration = 'open' } = optionsOf(services)
  if (typeof registration === 'string') return { registration, invited: false, domains: [] as string[] }
  const domains = (registration.domains ?? []).map((each) =>
    storedAddress(`@${each.replace(/^@/, '')}`).slice(1),
  )
  return { registration: 'restricted' as const, invited: registration.invited ?? false, domains }
}

/** Anyone can type an address at a domain, so where that is what lets them in, nothing is open until it is proved. */
export function mustVerify(services: Services): boolean {
  const { registration } = optionsOf(services)
  return typeof registration === 'object' && Boolean(registration.domains?.length)
}

const isAt = (domains: string[], email: string): boolean =>
  domains.includes(storedAddress(email).split('@')[1] ?? '')

const wrongDomain = (domains: string[]) =>
  errors.validation([{ path: 'email', message: `must be at ${domains.join(' or ')}` }])

/** Moving to an address of one's own would otherwise verify an account that was made with a stranger's. */
export function requireAllowedMove(services: Services, user: BasicUser, email: string): void {
  const { domains, invited } = registrationOf(services)
  if (domains.length > 0 && !isAt(domains, email) && !(invited && user.emailVerified))
    throw wrongDomain(domains)
}

export interface NewAccount extends NewUser {
  /** The token of an invitation that was mailed to this address, which it therefore proves. */
  invitation?: string | undefined
}

async function isInvited(
  db: Database,
  { features }: Services,
  { email, emailVerified, invitation }: NewAccount,
) {
  if (!invitation && !emailVerified) return false
  for (const { invites } of features) if (await invites?.(db, email, invitation || undefined)) return true
  return false
}

/**
 * Every way to register ends here, so none skips the app's policy or its `onCreate`. It throws if the policy
 * refuses, and gives `undefined` if the email is taken.
 */
export async function createAccount(
  trx: Database,
  services: Services,
  account: NewAccount,
): Promise<User | undefined> {
  const { invitation: _, ...values } = account
  const { registration, invited, domains } = registrationOf(services)
  const hasInvitation = await isInvited(trx, services, account)
  const emailVerified = hasInvitation || (values.emailVerified ?? false)
  if (registration !== 'open' && !(invited && hasInvitation)) {
    if (domains.length === 0) {
      const message = invited
        ? 'Making an account needs an invitation to this address.'
        : 'No new accounts can be made.'
      throw errors.forbidden(message, { code: 'REGISTRATION_CLOSED' })
    }
    if (!isAt(domains, values.email)) throw wrongDomain(domains)
    if (!emailVerified && !canMail(services)) throw noMail()
  }
  const added = await addUser(trx, { ...values, emailVerified })
  if (!added) return undefined
  if (!emailVerified)
    await mailLink(trx, services, { userId: added.id, purpose: 'verify', email: added.email })
  await runHook(optionsOf(services).onCreate?.(trx, await withFields(trx, services, added), services))
  // Read again, since the hook may have changed it.
  return withFields(trx, services, (await findAccount(trx, { id: added.id }))?.user ?? added)
}
