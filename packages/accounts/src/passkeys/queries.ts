import type { Database, Tables } from '@firesteel/app'
import { hashSecret } from 'firesteel/secrets'
import type { Insertable } from 'kysely'
import type { WayIn } from '../contributions.ts'

const shown = ['id', 'name', 'createdAt', 'usedAt'] as const
export const CHALLENGE_TIME = 5 * 60_000

export const byPasskey: WayIn = {
  isOpen: async (db, userId) => (await listPasskeys(db, userId)).length > 0,
  forget: (db, userId) => db.deleteFrom('passkeys').where('userId', '=', userId).execute(),
}

export function listPasskeys(db: Database, userId: number) {
  return db
    .selectFrom('passkeys')
    .select([...shown, 'keyId'])
    .where('userId', '=', userId)
    .orderBy('id')
    .execute()
}

export function findPasskey(db: Database, keyId: string) {
  return db.selectFrom('passkeys').selectAll().where('keyId', '=', keyId).executeTakeFirst()
}

/** Gives `undefined` if some account has it already. */
export function addPasskey(db: Database, passkey: Insertable<Tables['passkeys']>) {
  return db
    .insertInto('passkeys')
    .values(passkey)
    .onConflict((conflict) => conflict.column('keyId').doNothing())
    .returning(shown)
    .executeTakeFirst()
}

export function renamePasskey(db: Database, which: { id: number; userId: number }, name: string) {
  return db
    .updateTable('passkeys')
    .set({ name })
    .where((eb) => eb.and(which))
    .returning(shown)
    .executeTakeFirst()
}

export function deletePasskey(db: Database, which: { id: number; userId: number }) {
  return db
    .deleteFrom('passkeys')
    .where((eb) => eb.and(which))
    .returning('id')
    .executeTakeFirst()
}

/** Gives `false` if the passkey has been removed or used since it was read. */
export async function recordUse(db: Database, read: { id: number; counter: number }, counter: number) {
  const { numUpdatedRows } = await db
    .updateTable('passkeys')
    .set({ counter, usedAt: new Date() })
    .where((eb) => eb.and({ id: read.id, counter: read.counter }))
    .executeTakeFirstOrThrow()
  return numUpdatedRows > 0
}

/** `use` says what it may be answered for, and by whom. */
export async function addChallenge(db: Database, use: string, challenge: string): Promise<void> {
  await db.deleteFrom('passkeyChallenges').where('expiresAt', '<=', new Date()).execute()
  await db
    .insertInto('passkeyChallenges')
    .values({
      challengeHash: hashSecret(`${use} ${challenge}`),
      expiresAt: new Date(Date.now() + CHALLENGE_TIME),
    })
    .execute()
}

/** Says whether it was waiting for an answer. It is not, after this. */
export async function takeChallenge(db: Database, use: string, challenge: string): Promise<boolean> {
  const { numDeletedRows } = await db
    .deleteFrom('passkeyChallenges')
    .where('challengeHash', '=', hashSecret(`${use} ${challenge}`))
    .where('expiresAt', '>', new Date())
    .executeTakeFirstOrThrow()
  return numDeletedRows > 0
}
