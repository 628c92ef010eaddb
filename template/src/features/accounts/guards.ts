import { Authorization } from '@firesteel/headers'
import { errors, extractor } from 'firesteel'
import { Db } from '../../services.ts'
import { findCaller } from './credentials.ts'
import { SIGN_IN_COOKIE } from './sign-in.ts'

/** Who is calling, by API token or else by cookie. Anyone else gets a 401. */
export const caller = extractor(
  { db: Db },
  async ({ db }, { headers, cookies }) => {
    const authorization = headers.get(Authorization)
    const isToken = authorization?.scheme === 'bearer'
    const secret = isToken ? authorization.token : cookies.get(SIGN_IN_COOKIE)
    const found = secret ? await findCaller(db, isToken ? 'token' : 'sign-in', secret) : undefined
    return (
      found ??
      errors.unauthorized('Sign in, or send an API token.', { headers: { 'www-authenticate': 'Bearer' } })
    )
  },
  {
    name: 'caller',
    errors: [401],
    security: [
      { name: 'signIn', scheme: { type: 'apiKey', in: 'cookie', name: SIGN_IN_COOKIE } },
      { name: 'apiToken', scheme: { type: 'http', scheme: 'bearer' } },
    ],
  },
)

/** Name this among a route's needs, and only a signed-in user reaches its handler. */
export const currentUser = extractor({ caller }, ({ caller }) => caller.user, { name: 'currentUser' })
