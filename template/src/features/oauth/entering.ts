import { errors, type HttpRequest } from 'firesteel'
import type { Services } from '../../services.ts'
import { mailLink } from '../accounts/mails.ts'
import { addUser } from '../accounts/queries.ts'
import { signIn } from '../accounts/sign-in.ts'
import { type Identity, link, ownerOf } from './queries.ts'

function register(services: Services, provider: string, identity: Identity): Promise<number> {
  const { email, emailVerified } = identity
  if (!email) throw errors.badRequest(`${provider} gave no email address, and an account needs one.`)
  return services.db.transaction().execute(async (trx) => {
    const name = identity.name ?? email.slice(0, email.indexOf('@'))
    const user = await addUser(trx, { email, name, emailVerified, passwordHash: '' })
    // The same address does not make the same person: either side may never have proved it.
    if (!user || !(await link(trx, user.id, identity))) {
      throw errors.conflict(
        `That email already has an account. Sign in to it or reset its password, then link ${provider} on the account page.`,
        { code: 'EMAIL_TAKEN' },
      )
    }
    if (!emailVerified)
      await mailLink(trx, services, { userId: user.id, purpose: 'verify', email: user.email })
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
  const userId = (await ownerOf(services.db, identity)) ?? (await register(services, provider, identity))
  const user = await signIn(services, request, {
    userId,
    remember,
    holds: async (trx) => (await ownerOf(trx, identity)) === userId,
  })
  return user ?? errors.unauthorized(`${provider} is no longer linked to that account.`)
}
