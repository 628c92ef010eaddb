import type { Database } from '@firesteel/app'
import type { Cookies } from 'firesteel'
import { hashSecret, newSecret, secretsMatch } from 'firesteel/secrets'
import { type Account, findAccount } from '../users/queries.ts'

// This cookie signs nobody in. It shows that the browser has signed in since an account's password was set,
// which earns it sign-in attempts of its own. It holds the browser's id, and a mark for each account.
const COOKIE = 'browser'
const MOST_ACCOUNTS = 5
const MOST_DEVICES = 50
const YEAR = 365 * 24 * 60 * 60 * 1000

const partsOf = (cookies: Cookies): string[] => cookies.get(COOKIE)?.match(/[\w-]{43}/g) ?? []

/** Nobody can make one without the stored hash, whose salt is random. */
const markOf = (browserId: string, passwordHash: string): string => hashSecret(`${browserId} ${passwordHash}`)

/** Gives the browser its id if it has none, and the mark of this password if there is one. */
export function rememberBrowser(cookies: Cookies, passwordHash: string, newId = newSecret()): void {
  const [id = newId, ...earlier] = partsOf(cookies)
  const marks = [...new Set([...(passwordHash ? [markOf(id, passwordHash)] : []), ...earlier])].slice(
    0,
    MOST_ACCOUNTS,
  )
  cookies.set(COOKIE, [id, ...marks].join('.'), {
    path: '/api/accounts',
    expires: new Date(Date.now() + YEAR),
  })
}

/** The browser's mark for this password, if it has one. */
function markIn(cookies: Cookies, passwordHash: string): string | undefined {
  const [id, ...marks] = partsOf(cookies)
  if (!id || !passwordHash) return undefined
  const mark = markOf(id, passwordHash)
  return marks.slice(0, MOST_ACCOUNTS).some((given) => secretsMatch(given, mark)) ? mark : undefined
}

/** Names this browser's use of the account, if it is known there. */
export async function knownBrowser(
  db: Database,
  cookies: Cookies,
  email: string,
): Promise<string | undefined> {
  const account = partsOf(cookies).length > 0 ? await findAccount(db, { email }) : undefined
  return account && markIn(cookies, account.passwordHash)
}

export const browserIdOf = (cookies: Cookies): string => partsOf(cookies)[0] ?? newSecret()

/** Notes that a browser has signed in to an account, which must be locked. Says whether that is the first time. */
export async function isNewBrowser(
  trx: Database,
  cookies: Cookies,
  id: string,
  { user, passwordHash }: Account,
): Promise<boolean> {
  const row = { userId: user.id, browserHash: hashSecret(id) }
  const before = await trx
    .deleteFrom('accounts_devices')
    .where((eb) => eb.and(row))
    .returning('id')
    .executeTakeFirst()
  await trx.insertInto('accounts_devices').values(row).execute()
  const latest = trx
    .selectFrom('accounts_devices')
    .select('id')
    .where('userId', '=', user.id)
    .orderBy('id', 'desc')
  await trx
    .deleteFrom('accounts_devices')
    .where('userId', '=', user.id)
    .where('id', '<=', latest.limit(1).offset(MOST_DEVICES))
    .execute()
  return !before && !markIn(cookies, passwordHash)
}

/** After a reset, a thief's browser must count as new again. */
export async function forgetBrowsers(db: Database, userId: number): Promise<void> {
  await db.deleteFrom('accounts_devices').where('userId', '=', userId).execute()
}
