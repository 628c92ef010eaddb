import type { Cookies } from 'firesteel'
import type { Database } from '../../db/schema.ts'
import { addSignIn } from './credentials.ts'

export const SIGN_IN_COOKIE = 'session'

const DAY = 24 * 60 * 60

/** A remembered sign-in lasts 30 days. Any other ends when the browser closes, or after a day. */
export async function signIn(
  db: Database,
  cookies: Cookies,
  userId: number,
  remember: boolean,
): Promise<void> {
  const seconds = remember ? 30 * DAY : DAY
  const secret = await addSignIn(db, userId, new Date(Date.now() + seconds * 1000))
  cookies.set(SIGN_IN_COOKIE, secret, remember ? { maxAge: seconds } : {})
}
