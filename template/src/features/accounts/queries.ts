import type { Database } from '../../db/schema.ts'
import { hashPassword, verifyPassword } from './passwords.ts'
import type { Registration, User } from './schema.ts'

/** Gives `undefined` if the email is taken. */
export async function addUser(
  db: Database,
  { email, name, password }: Registration,
): Promise<User | undefined> {
  return db
    .insertInto('users')
    .values({ email, name, passwordHash: await hashPassword(password) })
    .onConflict((conflict) => conflict.column('email').doNothing())
    .returning(['id', 'email', 'name'])
    .executeTakeFirst()
}

/** Gives the user only if the password is right. */
export async function authenticate(db: Database, email: string, password: string): Promise<User | undefined> {
  const found = await db
    .selectFrom('users')
    .select(['id', 'name', 'passwordHash'])
    .where('email', '=', email)
    .executeTakeFirst()
  const isRight = await verifyPassword(password, found?.passwordHash)
  return found && isRight ? { id: found.id, email, name: found.name } : undefined
}

export async function setPasswordHash(db: Database, userId: number, passwordHash: string): Promise<void> {
  await db.updateTable('users').set({ passwordHash }).where('id', '=', userId).execute()
}

/** Makes other transactions that lock the same user, or add a row of theirs, wait for this one. */
export async function lockUser(trx: Database, userId: number): Promise<void> {
  await trx.selectFrom('users').select('id').where('id', '=', userId).forUpdate().execute()
}

/** Every row that refers to the user goes with it. */
export async function deleteUser(db: Database, userId: number): Promise<void> {
  await db.deleteFrom('users').where('id', '=', userId).execute()
}
