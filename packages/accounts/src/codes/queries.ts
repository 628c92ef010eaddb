import type { Database, Tables } from '@firesteel/app'
import { hashSecret } from 'firesteel/secrets'
import type { Updateable } from 'kysely'

export function findApp(db: Database, userId: number) {
  return db.selectFrom('authenticatorApps').selectAll().where('userId', '=', userId).executeTakeFirst()
}

export async function updateApp(
  db: Database,
  userId: number,
  changes: Updateable<Tables['authenticatorApps']>,
) {
  await db.updateTable('authenticatorApps').set(changes).where('userId', '=', userId).execute()
}

export async function addApp(db: Database, userId: number, secret: string): Promise<void> {
  await db.insertInto('authenticatorApps').values({ userId, secret }).execute()
}

export async function deleteApp(db: Database, userId: number): Promise<void> {
  await db.deleteFrom('authenticatorApps').where('userId', '=', userId).execute()
  await db.deleteFrom('recoveryCodes').where('userId', '=', userId).execute()
}

export async function countRecoveryCodes(db: Database, userId: number): Promise<number> {
  return (await db.selectFrom('recoveryCodes').select('id').where('userId', '=', userId).execute()).length
}

const hashOf = (userId: number, code: string) => hashSecret(`${userId} ${code}`)

export async function setRecoveryCodes(db: Database, userId: number, codes: string[]): Promise<void> {
  await db.deleteFrom('recoveryCodes').where('userId', '=', userId).execute()
  await db
    .insertInto('recoveryCodes')
    .values(codes.map((code) => ({ userId, codeHash: hashOf(userId, code) })))
    .execute()
}

export async function takeRecoveryCode(db: Database, userId: number, code: string): Promise<boolean> {
  const { numDeletedRows } = await db
    .deleteFrom('recoveryCodes')
    .where((eb) => eb.and({ userId, codeHash: hashOf(userId, code) }))
    .executeTakeFirstOrThrow()
  return numDeletedRows > 0
}

/** The sign-in that this cookie began, if it is still waiting for its code. */
export function findPending(db: Database, secret: string) {
  return db
    .selectFrom('credentials')
    .select(['id', 'userId'])
    .where((eb) => eb.and({ kind: 'pending', secretHash: hashSecret(secret) }))
    .where('expiresAt', '>', new Date())
    .executeTakeFirst()
}
