import type { Database } from '@firesteel/app'
import { issuerSpellings } from './providers.ts'

/** Who a provider says that someone is. */
export interface Identity {
  issuer: string
  subject: string
  email: string | undefined
  emailVerified: boolean
  name: string | undefined
}

export const isAt = (issuer: string) => (linked: { issuer: string }) =>
  issuerSpellings(issuer).includes(linked.issuer)

export function listLinked(db: Database, userId: number) {
  return db.selectFrom('providerAccounts').select(['issuer', 'email']).where('userId', '=', userId).execute()
}

export async function ownerOf(db: Database, { issuer, subject }: Identity): Promise<number | undefined> {
  const found = db
    .selectFrom('providerAccounts')
    .select('userId')
    .where('issuer', 'in', issuerSpellings(issuer))
    .where('subject', '=', subject)
    .orderBy((eb) => eb('issuer', '=', issuer), 'desc')
  return (await found.executeTakeFirst())?.userId
}

/** Gives `undefined` if either side is linked already. */
export async function link(db: Database, userId: number, identity: Identity) {
  const { issuer, subject, email } = identity
  // The table's own constraints tell the two spellings of an issuer apart.
  if ((await ownerOf(db, identity)) || (await listLinked(db, userId)).some(isAt(issuer))) return undefined
  return db
    .insertInto('providerAccounts')
    .values({ userId, issuer, subject, email })
    .onConflict((conflict) => conflict.doNothing())
    .returning('id')
    .executeTakeFirst()
}

export function unlink(db: Database, userId: number, issuer: string) {
  return db
    .deleteFrom('providerAccounts')
    .where('userId', '=', userId)
    .where('issuer', 'in', issuerSpellings(issuer))
    .returning('id')
    .executeTakeFirst()
}
