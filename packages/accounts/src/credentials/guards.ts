import type { Database } from '@firesteel/app'
import { AppServices } from '@firesteel/app'
import { Authorization } from '@firesteel/headers'
import { errors, extractor, type HttpRequest, Rooms } from 'firesteel'
import { lockAccount } from '../users/queries.ts'
import { mustVerify } from '../users/registration.ts'
import type { User } from '../users/schema.ts'
import { type Caller, findCaller, isStillValid } from './credentials.ts'
import { noteOrigin } from './events.ts'
import { SIGN_IN_COOKIE } from './sign-in.ts'
import { tagsOf } from './tags.ts'
import { noteUse } from './uses.ts'

export const notSignedIn = () =>
  errors.unauthorized('Sign in, or send an API token.', { headers: { 'www-authenticate': 'Bearer' } })

/** A socket opens by a GET, and may then write. */
const onlyReads = ({ method, route }: HttpRequest): boolean =>
  (method === 'GET' || method === 'HEAD' || method === 'OPTIONS') && route?.method !== 'WEBSOCKET'

/** Whose token, or else cookie, a request has. It is for routes that look after the credential itself, or only read. */
export const credential = extractor(
  { services: AppServices },
  async ({ services }, request) => {
    const { headers, cookies } = request
    const authorization = headers.get(Authorization)
    const isToken = authorization?.scheme === 'bearer'
    const secret = isToken ? authorization.token : cookies.get(SIGN_IN_COOKIE)
    const found = secret ? await findCaller(services, isToken ? 'token' : 'sign-in', secret) : undefined
    request.account = found?.user.id
    if (!found) return notSignedIn()
    if (!onlyReads(request)) noteOrigin(found, request)
    await noteUse(services, request, found)
    return found
  },
  {
    name: 'credential',
    errors: [401],
    security: [
      { name: 'signIn', scheme: { type: 'apiKey', in: 'cookie', name: SIGN_IN_COOKIE } },
      { name: 'apiToken', scheme: { type: 'http', scheme: 'bearer' } },
    ],
  },
)

/** For the routes of one's own account, which must be open even while its address waits to be proved. */
export const accountHolder = extractor(
  { found: credential },
  ({ found }, request) =>
    found.readOnly && !onlyReads(request)
      ? errors.forbidden('This API token may only read.', { code: 'READ_ONLY_TOKEN' })
      : found,
  { name: 'accountHolder', errors: [403] },
)

/** Who is calling, by API token or else by cookie. Anyone else gets a 401. */
export const caller = extractor(
  { found: accountHolder, services: AppServices },
  ({ found, services }) => (found.user.emailVerified || !mustVerify(services) ? found : notVerified()),
  { name: 'caller' },
)

/** Name this among a route's needs, and only a signed-in user reaches its handler. */
export const currentUser = extractor({ caller }, ({ caller }) => caller.user, { name: 'currentUser' })

export const notVerified = () =>
  errors.forbidden('Verify your email address first.', { code: 'EMAIL_NOT_VERIFIED' })

/** Like `currentUser`, for routes that rely on the address being the user's own. */
export const verifiedUser = extractor(
  { user: currentUser },
  ({ user }) => (user.emailVerified ? user : notVerified()),
  { name: 'verifiedUser', errors: [403] },
)

const RECENT = 10 * 60_000

export const isRecent = ({ kind, since }: Caller): boolean =>
  kind === 'sign-in' && Date.now() - since.getTime() < RECENT

export const signInAgain = () =>
  errors.forbidden('This needs a sign-in from the last 10 minutes.', { code: 'SIGN_IN_AGAIN' })

/** For changes that would hand the account to whoever found a browser signed in, or stole a token. */
export const recentCaller = extractor(
  { caller },
  ({ caller }) => (isRecent(caller) ? caller : signInAgain()),
  {
    name: 'recentCaller',
    errors: [403],
  },
)

/** For `live()` alone. It takes a read-only token too, since each watch then passes its own route's guards. */
export const watcher = extractor(
  { caller: credential, rooms: Rooms },
  ({ caller, rooms }, request) => {
    rooms.tag(request, tagsOf(caller))
    return caller
  },
  { name: 'watcher' },
)

/** For a socket. It counts against the account's limits, so it must close when its sign-in or token ends. */
export const connectedCaller = extractor({ caller, watcher }, ({ caller }) => caller, {
  name: 'connectedCaller',
})

/**
 * A slow request can outlast its sign-in or token. This throws a 401 if it has, and otherwise holds off
 * sign-outs until the transaction ends. Begin with it wherever a caller makes or ends a credential.
 * It gives the user as they are now.
 */
export async function lockCaller(trx: Database, { user, credentialId }: Caller): Promise<User> {
  const account = await lockAccount(trx, user.id)
  if (!account || !(await isStillValid(trx, credentialId))) throw notSignedIn()
  return { ...user, ...account.user }
}
