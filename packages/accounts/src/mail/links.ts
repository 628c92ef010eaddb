import type { Database, Tables } from '@firesteel/app'
import { errors } from 'firesteel'
import { hashSecret, newSecret } from 'firesteel/secrets'
import { lockAccount } from '../users/queries.ts'

export type Purpose = Tables['mailedLinks']['purpose']

export interface NewLink {
  userId: number
  purpose: Purpose
  email: string
}

const HOUR = 60 * 60_000
const LIFETIMES: Record<Purpose, number> = { verify: 24 * HOUR, reset: HOUR, change: HOUR }

export const badLink = () =>
  errors.badRequest('This link has expired, or has been used. Ask for a new one.', { code: 'BAD_LINK' })

/** It has no secret yet. Deleting the row also stops its mail. */
export async function addLink(db: Database, link: NewLink): Promise<number> {
  const added = db.insertInto('mailedLinks').values({ ...link, expiresAt: new Date() })
  return (await added.returning('id').executeTakeFirstOrThrow()).id
}

/** Gives a link its secret, of which only the hash is stored, and starts its time. */
export async function armLink(db: Database, id: number) {
  const link = await db
    .selectFrom('mailedLinks')
    .select(['userId', 'purpose', 'email'])
    .where('id', '=', id)
    .executeTakeFirst()
  if (!link) return undefined
  const token = newSecret()
  await db
    .updateTable('mailedLinks')
    .set({ secretHash: hashSecret(token), expiresAt: new Date(Date.now() + LIFETIMES[link.purpose]) })
    .where('id', '=', id)
    .execute()
  return { ...link, token }
}

export function findLink(db: Database, purpose: Purpose, token: string) {
  return db
    .selectFrom('mailedLinks')
    .select(['userId', 'email'])
    .where((eb) => eb.and({ purpose, secretHash: hashSecret(token) }))
    .where('expiresAt', '>', new Date())
    .executeTakeFirst()
}

/** Uses up a link, with the account's others of its purpose, and locks the account. It throws if the link is dead. */
export async function takeLink(trx: Database, purpose: Purpose, token: string) {
  const seen = await findLink(trx, purpose, token)
  const account = seen && (await lockAccount(trx, seen.userId))
  // Whoever had the lock may have used it.
  const link = account && (await findLink(trx, purpose, token))
  if (!link) throw badLink()
  await deleteLinks(trx, link.userId, [purpose])
  return { email: link.email, user: account.user }
}

/** The address that the account has asked to move to. A link that is not sent yet has not begun its time. */
export async function pendingAddress(db: Database, userId: number): Promise<string | null> {
  const links = await db
    .selectFrom('mailedLinks')
    .selectAll()
    .where('userId', '=', userId)
    .where('purpose', '=', 'change')
    .execute()
  return links.find(({ secretHash, expiresAt }) => !secretHash || expiresAt > new Date())?.email ?? null
}

export async function deleteLinks(db: Database, userId: number, purposes?: Purpose[]): Promise<void> {
  const all = db.deleteFrom('mailedLinks').where('userId', '=', userId)
  await (purposes ? all.where('purpose', 'in', purposes) : all).execute()
}

/** An expired link is refused at once. Its row stays a while, since its mail may be waiting for the server. */
export async function deleteOldLinks(db: Database): Promise<void> {
  await db
    .deleteFrom('mailedLinks')
    .where('expiresAt', '<', new Date(Date.now() - 24 * HOUR))
    .execute()
}
