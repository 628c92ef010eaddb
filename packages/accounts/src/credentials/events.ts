import type { Database, Services } from '@firesteel/app'
import type { HttpRequest } from 'firesteel'
import { z } from 'zod'
import { notify } from '../mail/mails.ts'
import { lockAccount } from '../users/queries.ts'
import type { BasicUser } from '../users/schema.ts'
import { deviceName } from './device-name.ts'

/** Counted for each kind, so that a stranger's guesses cannot push out a change of password. */
const MOST_OF_A_KIND = 25
const LIFETIME = 90 * 24 * 60 * 60_000

/** Something that happened to an account. `text` is a sentence with no full stop. */
export interface SecurityEvent {
  kind: string
  text: string
}

export const SecurityEventList = z.object({
  items: z.array(
    z.object({
      id: z.int(),
      kind: z.string(),
      text: z.string(),
      device: z.string(),
      address: z.string(),
      createdAt: z.date(),
    }),
  ),
})

export interface Origin {
  device: string
  address: string
}

export const originOf = ({ headers, clientAddress }: HttpRequest): Origin => ({
  device: deviceName(headers.get('user-agent')),
  address: clientAddress,
})

/** A symbol keeps it out of the JSON of a caller, which an app may log or send. */
const SEEN = Symbol('seen')

type Seen = { [SEEN]?: { userAgent: string | undefined; address: string } }

export function noteOrigin(caller: object & Seen, { headers, clientAddress }: HttpRequest): void {
  caller[SEEN] = { userAgent: headers.get('user-agent'), address: clientAddress }
}

export function originOfCaller({ [SEEN]: seen }: object & Seen): Origin | undefined {
  return seen && { device: deviceName(seen.userAgent), address: seen.address }
}

export async function recordEvent(
  db: Database,
  userId: number,
  { kind, text }: SecurityEvent,
  origin?: Origin,
): Promise<void> {
  const { device = '', address = '' } = origin ?? {}
  await db.insertInto('accounts_events').values({ userId, kind, text, device, address }).execute()
  const alike = db
    .selectFrom('accounts_events')
    .select('id')
    .where((eb) => eb.and({ userId, kind }))
  await db
    .deleteFrom('accounts_events')
    .where((eb) => eb.and({ userId, kind }))
    .where('id', '<=', alike.orderBy('id', 'desc').limit(1).offset(MOST_OF_A_KIND))
    .execute()
}

/** Records an event and mails it to the owner, in case somebody else caused it. `more` is for the mail alone. */
export async function tellOwner(
  trx: Database,
  services: Services,
  user: BasicUser,
  event: SecurityEvent & { more?: string | undefined },
  origin?: Origin,
): Promise<void> {
  await recordEvent(trx, user.id, event, origin)
  await notify(trx, services, { to: user.email, kind: event.kind, subject: event.text, text: event.more })
}

export function listEvents(db: Database, userId: number) {
  return db
    .selectFrom('accounts_events')
    .selectAll()
    .where('userId', '=', userId)
    .orderBy('id', 'desc')
    .execute()
}

export async function deleteOldEvents(db: Database): Promise<void> {
  await db
    .deleteFrom('accounts_events')
    .where('createdAt', '<', new Date(Date.now() - LIFETIME))
    .execute()
}

/** The reply does not wait for this, or its time would tell which addresses have an account. */
export function noteWrongPassword({ db, log }: Services, userId: number, origin: Origin | undefined): void {
  db.transaction()
    .execute(async (trx) => {
      if (await lockAccount(trx, userId))
        await recordEvent(trx, userId, { kind: 'wrong-password', text: 'A wrong password was tried' }, origin)
    })
    .catch((err) => log.debug({ err }, 'A wrong password was not recorded'))
}
