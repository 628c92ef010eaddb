import { domainToUnicode } from 'node:url'
import type { Database, Tables } from '@firesteel/app'
import { hashPassword } from 'firesteel/secrets'
import type { Updateable } from 'kysely'
import { storedAddress } from './addresses.ts'
import type { BasicUser, UserFields } from './schema.ts'

const userColumns = ['id', 'email', 'name', 'emailVerified'] as const

/** A user, with the hash that their password had when it was read. */
export interface Account {
  user: BasicUser
  passwordHash: string
}

/** A row that was not written through `storedAddress` may have its address as it was typed. */
export function spellingsOf(email: string): string[] {
  const stored = storedAddress(email)
  const inItsScript = stored.replace(
    /(?<=@)[\w.-]*xn--[\w.-]*$/,
    (domain) => domainToUnicode(domain) || domain,
  )
  // `xn--example-` decodes to `example`, and is no spelling of it.
  return [...new Set([email, stored, inItsScript])].filter((each) => storedAddress(each) === stored)
}

/** An account that is still being erased gives up its address. */
export async function freeAddress(db: Database, email: string): Promise<void> {
  await db
    .updateTable('users')
    .set((eb) => ({ email: eb.cast<string>('id', 'text') }))
    .where('email', '=', email)
    .where('closedAt', 'is not', null)
    .execute()
}

export interface NewUser extends Partial<UserFields> {
  email: string
  name: string
  emailVerified?: boolean
  /** With neither this nor its hash, the account has no password. */
  password?: string
  passwordHash?: string
}

/** For seeds and scripts: it asks no policy, runs no hook and sends no mail. Gives `undefined` if the email is taken. */
export async function addUser(
  db: Database,
  { password, ...values }: NewUser,
): Promise<BasicUser | undefined> {
  if (await findAccount(db, { email: values.email })) return undefined
  const email = storedAddress(values.email)
  const passwordHash = password === undefined ? (values.passwordHash ?? '') : await hashPassword(password)
  await freeAddress(db, email)
  return db
    .insertInto('users')
    .values({ ...values, email, passwordHash })
    .onConflict((conflict) => conflict.column('email').doNothing())
    .returning(userColumns)
    .executeTakeFirst()
}

export async function findAccount(
  db: Database,
  by: { id: number } | { email: string },
): Promise<Account | undefined> {
  const open = db
    .selectFrom('users')
    .select([...userColumns, 'passwordHash'])
    .where('closedAt', 'is', null)
  const chosen =
    'id' in by
      ? open.where('id', '=', by.id)
      : // Where two spellings have an account each, each opens its own.
        open
          .where('email', 'in', spellingsOf(by.email))
          .orderBy((eb) => eb('email', '=', by.email), 'desc')
          .orderBy('id')
  const found = await chosen.executeTakeFirst()
  if (!found) return undefined
  const { passwordHash, ...user } = found
  return { user, passwordHash }
}

export async function hasPassword(db: Database, id: number): Promise<boolean> {
  return Boolean((await findAccount(db, { id }))?.passwordHash)
}

/** Makes other transactions that lock the same user, or add a row of theirs, wait for this one. */
export async function lockUser(trx: Database, userId: number): Promise<void> {
  await trx.selectFrom('users').select('id').where('id', '=', userId).forUpdate().execute()
}

/** Locks the user, and gives the account as it now is, unless it has been deleted. */
export async function lockAccount(trx: Database, id: number): Promise<Account | undefined> {
  await lockUser(trx, id)
  return findAccount(trx, { id })
}

export function updateUser(
  db: Database,
  id: number,
  changes: Updateable<Tables['users']>,
): Promise<BasicUser> {
  return db
    .updateTable('users')
    .set(changes)
    .where('id', '=', id)
    .returning(userColumns)
    .executeTakeFirstOrThrow()
}

/** Holds off the end of an account or its sign-ins, and unlike `lockUser` lets others refer to it meanwhile. */
export async function keepUser(trx: Database, id: number): Promise<void> {
  await trx.selectFrom('users').select('id').where('id', '=', id).forKeyShare().execute()
}
