import type { Database, Services } from '@firesteel/app'
import { errors } from 'firesteel'
import { Secret, TOTP } from 'otpauth'
import type { SecondStep } from '../contributions.ts'
import { tellOwner } from '../credentials/events.ts'
import { findApp, setRecoveryCodes, takeRecoveryCode, updateApp } from './queries.ts'
import { openSecret } from './stored-secrets.ts'

const FREE_GUESSES = 5
const LONGEST_WAIT_MINUTES = 60

/** RFC 6238 with the settings that every app takes: SHA-1, six digits, 30 seconds. */
export function newAuthenticator(issuer: string, label: string) {
  const totp = new TOTP({ issuer, label, secret: new Secret({ size: 20 }) })
  return { secret: totp.secret.base32, uri: totp.toString() }
}

/** The period that a code belongs to: this one, or for a clock that is off, the one before or after. */
export function periodOf(secret: string, code: string, timestamp = Date.now()): number | undefined {
  if (!/^\d{6}$/.test(code)) return undefined
  const totp = new TOTP({ secret })
  const offset = totp.validate({ token: code, timestamp, window: 1 })
  return offset === null ? undefined : totp.counter({ timestamp }) + offset
}

export function secretOf(services: Services, app: { userId: number; secret: string }): string {
  const secret = openSecret(services, app)
  if (secret !== undefined) return secret
  throw errors.conflict(
    'Your authenticator app cannot be checked, since the server has lost a key. Use a recovery code.',
    { code: 'SECRET_KEY_LOST' },
  )
}

/** Replaces the account's recovery codes. Each has 80 random bits, so a fast hash keeps it safe. */
export async function renewRecoveryCodes(trx: Database, userId: number): Promise<string[]> {
  const codes = Array.from({ length: 10 }, () => new Secret({ size: 10 }).base32.toLowerCase())
  await setRecoveryCodes(trx, userId, codes)
  return codes.map((code) => code.replace(/.{4}(?=.)/g, '$&-'))
}

/**
 * Uses up a code of either kind, and gives how many in a row have now been wrong: 0 if this one was right.
 * The account must be locked, and the transaction must commit either way.
 */
async function takeCode(trx: Database, services: Services, userId: number, code: string): Promise<number> {
  const app = await findApp(trx, userId)
  if (!app) throw errors.conflict('Two-factor codes are not set up. Start again.')
  const wait = Math.ceil(((app.lockedUntil?.getTime() ?? 0) - Date.now()) / 1000)
  if (wait > 0) {
    const minutes = Math.ceil(wait / 60)
    throw errors.tooManyRequests(
      `Too many wrong codes. Try again in ${minutes} minute${minutes > 1 ? 's' : ''}.`,
      {
        headers: { 'retry-after': wait },
      },
    )
  }
  const period = /^\d{6}$/.test(code) ? (periodOf(secretOf(services, app), code) ?? 0) : 0
  if (period > app.lastPeriod || (await takeRecoveryCode(trx, userId, code))) {
    await updateApp(trx, userId, {
      lastPeriod: Math.max(period, app.lastPeriod),
      wrongCodes: 0,
      lockedUntil: null,
    })
    return 0
  }
  const wrongCodes = app.wrongCodes + 1
  const minutes =
    wrongCodes < FREE_GUESSES ? 0 : Math.min(2 ** (wrongCodes - FREE_GUESSES), LONGEST_WAIT_MINUTES)
  await updateApp(trx, userId, {
    wrongCodes,
    lockedUntil: minutes ? new Date(Date.now() + minutes * 60_000) : null,
  })
  return wrongCodes
}

export const codeStep = {
  isOn: async (db, userId) => (await findApp(db, userId))?.isOn ?? false,
  page: '/two-factor',
  message: 'Enter the code from your authenticator app.',
  async take(trx, services, user, code) {
    const wrong = await takeCode(trx, services, user.id, code)
    if (wrong === FREE_GUESSES)
      await tellOwner(trx, services, user, {
        kind: 'wrong-code',
        text: 'Wrong two-factor codes were tried on your account',
      })
    return wrong === 0
  },
} satisfies SecondStep
