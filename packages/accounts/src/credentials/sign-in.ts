import type { Database, Services } from '@firesteel/app'
import { errors, type HttpRequest, type RoomHub } from 'firesteel'
import { hashSecret } from 'firesteel/secrets'
import { optionsOf, secondStepOf } from '../contributions.ts'
import { notify } from '../mail/mails.ts'
import { withFields } from '../users/own-fields.ts'
import { type Account, lockAccount } from '../users/queries.ts'
import { addSignIn, type Choice, deleteCredentials } from './credentials.ts'
import { type Origin, originOf, recordEvent } from './events.ts'
import { browserIdOf, isNewBrowser, rememberBrowser } from './known-browser.ts'
import { credentialTag } from './tags.ts'

export const SIGN_IN_COOKIE = 'session'
export const PENDING_COOKIE = 'pending-sign-in'

const DAY = 24 * 60 * 60
const TIME_FOR_SECOND_STEP = 10 * 60

/** What a visitor has shown, to be let in as a user. */
export interface Proof {
  userId: number
  /** Whether it still holds, asked once the account is locked. A password may have changed while it was checked. */
  holds(trx: Database, account: Account): boolean | Promise<boolean>
  /** The sign-in then lasts 30 days. Any other ends when the browser closes, or after a day. */
  remember?: boolean
  isSecondStep?: boolean
  /** The account has just been made, so its owner needs no mail about the device. */
  isFirst?: boolean
}

async function reportSignIn(
  trx: Database,
  services: Services,
  { user }: Account,
  origin: Origin,
  isNew: boolean,
) {
  await recordEvent(
    trx,
    user.id,
    { kind: 'sign-in', text: isNew ? 'Signed in on a new device' : 'Signed in' },
    origin,
  )
  if (!isNew || optionsOf(services).mailNewDevices === false) return
  await notify(trx, services, {
    to: user.email,
    kind: 'sign-in',
    subject: 'A new device signed in to your account',
    text: `It was ${origin.device || 'an unknown device'}, at the address ${origin.address}.`,
  })
}

/**
 * Every way in ends here, so none can skip a second step. Gives the user, or the 401 that asks for that step,
 * or `undefined` if the proof no longer holds.
 */
export async function signIn(services: Services, request: HttpRequest, proof: Proof) {
  const [{ db, rooms }, { cookies }] = [services, request]
  const [origin, browserId] = [originOf(request), browserIdOf(cookies)]
  const { userId, remember } = proof
  const replaced = cookies.get(SIGN_IN_COOKIE)
  const made = await db.transaction().execute(async (trx) => {
    const account = await lockAccount(trx, userId)
    if (!account || !(await proof.holds(trx, account))) return undefined
    const step = proof.isSecondStep ? undefined : await secondStepOf(trx, services, userId)
    // Another tab's sockets would go on with the old cookie, which no sign-out could then end.
    if (replaced && !step) {
      await endCredentials(trx, rooms, (eb) => eb.and({ kind: 'sign-in', secretHash: hashSecret(replaced) }))
    }
    const seconds = step ? TIME_FOR_SECOND_STEP : remember ? 30 * DAY : DAY
    const secret = await addSignIn(trx, {
      userId,
      kind: step ? 'pending' : 'sign-in',
      name: origin.device,
      expiresAt: new Date(Date.now() + seconds * 1000),
    })
    if (!step)
      await reportSignIn(
        trx,
        services,
        account,
        origin,
        (await isNewBrowser(trx, cookies, browserId, account)) && !proof.isFirst,
      )
    return { account, step, seconds, secret }
  })
  if (!made) return undefined
  const { account, step, seconds, secret } = made
  if (step) {
    cookies.set(PENDING_COOKIE, secret, { maxAge: seconds })
    return errors.unauthorized(step.message, { code: 'SECOND_STEP', metadata: { page: step.page } })
  }
  cookies.set(SIGN_IN_COOKIE, secret, remember ? { maxAge: seconds } : {})
  rememberBrowser(cookies, account.passwordHash, browserId)
  return withFields(db, services, account.user)
}

/** Ends sign-ins or tokens, and closes their sockets, event streams and uploads. Gives how many it ended. */
export async function endCredentials(transaction: Database, rooms: RoomHub, choice: Choice): Promise<number> {
  const ids = await deleteCredentials(transaction, choice)
  for (const id of ids) await rooms.disconnect(credentialTag(id), { transaction })
  return ids.length
}

/** Ends the account's sign-ins, finished or not, but for one. */
export function endOtherSignIns(
  trx: Database,
  rooms: RoomHub,
  userId: number,
  keptId: number,
): Promise<number> {
  return endCredentials(trx, rooms, (eb) =>
    eb('userId', '=', userId).and('kind', '!=', 'token').and('id', '!=', keptId),
  )
}
