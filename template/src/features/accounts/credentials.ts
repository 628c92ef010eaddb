import { createHash, randomBytes } from 'node:crypto'
import type { Database } from '../../db/schema.ts'
import type { Token, User } from './schema.ts'

/** Who is calling, and with which sign-in or token. */
export interface Caller {
  user: User
  credentialId: number
}

const newSecret = (): string => randomBytes(32).toString('base64url')

/** Only this is stored, so a copy of the database lets nobody in. A random secret needs no slow hash. */
const hashOf = (secret: string): string => createHash('sha256').update(secret).digest('base64url')

export async function findCaller(
  db: Database,
  kind: 'sign-in' | 'token',
  secret: string,
): Promise<Caller | undefined> {
  const found = await db
    .selectFrom('credentials')
    .innerJoin('users', 'users.id', 'credentials.userId')
    .select(['credentials.id', 'kind', 'expiresAt', 'userId', 'email', 'users.name'])
    .where('secretHash', '=', hashOf(secret))
    .executeTakeFirst()
  if (found?.kind !== kind || (found.expiresAt && found.expiresAt <= new Date())) return undefined
  return { user: { id: found.userId, email: found.email, name: found.name }, credentialId: found.id }
}

/** Gives the secret for the cookie. */
export async function addSignIn(db: Database, userId: number, expiresAt: Date): Promise<string> {
  const secret = newSecret()
  await db
    .insertInto('credentials')
    .values({ userId, kind: 'sign-in', name: '', secretHash: hashOf(secret), expiresAt })
    .execute()
  return secret
}

export async function deleteCredential(db: Database, id: number): Promise<void> {
  await db.deleteFrom('credentials').where('id', '=', id).execute()
}

/** Gives the ids of those it deleted. */
export async function deleteOtherSignIns(db: Database, { user, credentialId }: Caller): Promise<number[]> {
  const deleted = await db
    .deleteFrom('credentials')
    .where('userId', '=', user.id)
    .where('kind', '=', 'sign-in')
    .where('id', '!=', credentialId)
    .returning('id')
    .execute()
  return deleted.map(({ id }) => id)
}

/** Gives the ids of those it deleted. */
export async function deleteExpired(db: Database): Promise<number[]> {
  const deleted = await db
    .deleteFrom('credentials')
    .where('expiresAt', '<=', new Date())
    .returning('id')
    .execute()
  return deleted.map(({ id }) => id)
}

export async function addToken(
  db: Database,
  userId: number,
  name: string,
): Promise<Token & { token: string }> {
  const token = newSecret()
  const added = await db
    .insertInto('credentials')
    .values({ userId, kind: 'token', name, secretHash: hashOf(token) })
    .returning(['id', 'name', 'createdAt'])
    .executeTakeFirstOrThrow()
  return { ...added, token }
}

export function listTokens(db: Database, userId: number): Promise<Token[]> {
  return db
    .selectFrom('credentials')
    .select(['id', 'name', 'createdAt'])
    .where('userId', '=', userId)
    .where('kind', '=', 'token')
    .orderBy('id', 'desc')
    .execute()
}

/** Whether the user had that token. */
export async function deleteToken(db: Database, userId: number, id: number): Promise<boolean> {
  const { numDeletedRows } = await db
    .deleteFrom('credentials')
    .where('id', '=', id)
    .where('userId', '=', userId)
    .where('kind', '=', 'token')
    .executeTakeFirst()
  return numDeletedRows > 0
}
