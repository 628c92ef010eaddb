import type { Services } from '@firesteel/app'
import { errors, type HttpRequest } from 'firesteel'
import { signIn } from '../credentials/sign-in.ts'
import { createAccount } from '../users/registration.ts'
import { type Identity, link, ownerOf } from './queries.ts'

function register(services: Services, provider: string, identity: Identity): Promise<number> {
  const { email, emailVerified } = identity
  if (!email) throw errors.badRequest(`${provider} gave no email address, and an account needs one.`)
  return services.db.transaction().execute(async (trx) => {
    const name = identity.name ?? email.slice(0, email.indexOf('@'))
    const user = await createAccount(trx, services, { email, name, emailVerified })
    // The same address does not make the same person: either side may never have proved it.
    if (!user || !(await link(trx, user.id, identity))) {
      throw errors.conflict(
        `That email already has an account. Sign in to it or reset its password, then link ${provider} on the account page.`,
        { code: 'EMAIL_TAKEN' },
      )
    }
    return user.id
  })
}

/** Signs in to the account that is linked to this identity, which is made if there is none. */
export async function enterAs(
  services: Services,
  request: HttpRequest,
  provider: string,
  identity: Identity,
  remember: boolean,
) {
  const owner = await ownerOf(services.db, identity)
  const userId = owner ?? (await register(services, provider, identity))
  const user = await signIn(services, request, {
    userId,
    remember,
    isFirst: owner === undefined,
    holds: async (trx) => (await ownerOf(trx, identity)) === userId,
  })
  return user ?? errors.unauthorized(`${provider} is no longer linked to that account.`)
}
