import { Db, limit, type Services } from '@firesteel/app'
import { extractor, type HttpRequest, json, jsonOrForm, optional } from 'firesteel'
import { addressKey, type RateLimitOptions } from 'firesteel/middleware'
import { credential } from '../credentials/guards.ts'
import { knownBrowser } from '../credentials/known-browser.ts'
import { storedAddress } from '../users/addresses.ts'
import { AnAddress, Login, ResetRequest } from '../users/schema.ts'

export const login = jsonOrForm(Login)
export const anAddress = json(AnAddress)
export const resetRequest = json(ResetRequest)

const anyCaller = optional(credential)
const knownAtLogin = optional(
  extractor({ db: Db, login }, ({ db, login }, { cookies }) => knownBrowser(db, cookies, login.email)),
)

/** What a browser calls to throw out a thief or a runaway script, which may have used up the account's calls. */
const isWayOut = ({ segments }: HttpRequest) => segments[1] === 'accounts' && segments[2] !== 'me'

/** Signed-in calls count by account. All others, made-up tokens too, count by address. */
export async function callerKey(request: HttpRequest): Promise<string> {
  const found = await request.extract(anyCaller)
  if (!found) return addressKey(request)
  return found.kind === 'sign-in' && isWayOut(request)
    ? `sign-in ${found.credentialId}`
    : `user ${found.user.id}`
}

/** For the routes that hash a password, which is slow on purpose. An address may be a whole office. */
export function passwordLimits(services: Services) {
  const inFiveMinutes = (name: string, most: number, key?: RateLimitOptions['key']) =>
    limit(services, { name, limit: most, window: 5 * 60_000, key })

  return {
    register: [inFiveMinutes('register', 100)],
    // Guesses at one account may come from many addresses. Known browsers count apart, so no stranger locks them out.
    signIn: [
      inFiveMinutes('sign-in-address', 100, async (request) =>
        (await request.extract(knownAtLogin)) ? `known ${addressKey(request)}` : addressKey(request),
      ),
      inFiveMinutes(
        'sign-in',
        10,
        async (request) =>
          (await request.extract(knownAtLogin)) ??
          `email ${storedAddress((await request.extract(login)).email)}`,
      ),
    ],
    // Likewise, whoever has stolen a token cannot keep the owner from changing the password.
    confirm: [
      inFiveMinutes('confirm', 20, async (request) => {
        const { user } = await request.extract(credential)
        return (await knownBrowser(services.db, request.cookies, user.email)) ?? user.id
      }),
      inFiveMinutes('confirm-address', 100),
    ],
  }
}

export const byAccount = async (request: HttpRequest) => (await request.extract(credential)).user.id

/** For the routes that send mail or take its links. */
export function mailLimits(services: Services) {
  const inAnHour = (name: string, most: number, key?: RateLimitOptions['key']) =>
    limit(services, { name, limit: most, window: 60 * 60_000, key })

  return {
    // An address with no account is counted too, or the 429 would tell which have one.
    reset: [
      inAnHour('reset-address', 100),
      inAnHour('reset', 5, async (request) => storedAddress((await request.extract(resetRequest)).email)),
    ],
    resend: inAnHour('resend', 5, byAccount),
    change: inAnHour('change-email', 5, byAccount),
    link: inAnHour('link', 300),
  }
}
