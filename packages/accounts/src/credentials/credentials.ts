import type { Database, Services, Tables } from '@firesteel/app'
import { dependOn, untracked } from '@firesteel/db'
import { hashSecret, newSecret } from 'firesteel/secrets'
import type { Expression, ExpressionBuilder, SqlBool } from 'kysely'
import { withFields } from '../users/own-fields.ts'
import type { NewToken, Token, User } from '../users/schema.ts'
import { isIdle, recordUse } from './uses.ts'

/** Who is calling, and with which sign-in or token. */
export interface Caller {
  user: User
  kind: 'sign-in' | 'token'
  credentialId: number
  /** When it was made, or last confirmed by the password. */
  since: Date
  readOnly: boolean
  /** Its last use before this call. */
  usedAt: Date | null
}

/** Picks credentials, as a `where` does. */
export type Choice = (eb: ExpressionBuilder<Tables, 'credentials'>) => Expression<SqlBool>

const shown = ['id', 'name', 'createdAt', 'expiresAt', 'readOnly'] as const

const isCurrent = ({ expiresAt }: { expiresAt: Date | null }): boolean => !expiresAt || expiresAt > new Date()

const callersIn = (db: Database) =>
  db
    .selectFrom('credentials')
    .innerJoin('users', 'users.id', 'credentials.userId')
    .leftJoin('accounts_uses', 'accounts_uses.credentialId', 'credentials.id')
    .select(['credentials.id', 'credentials.userId', 'credentials.kind', 'credentials.readOnly'])
    .select([
      'credentials.createdAt',
      'credentials.confirmedAt',
      'credentials.expiresAt',
      'accounts_uses.usedAt',
    ])
    .select(['users.email', 'users.emailVerified', 'users.name'])

/** Nearly every request asks this, so it is built once. */
const callerQueries = new WeakMap<Database, ReturnType<typeof callersIn>>()

export async function findCaller(
  services: Services,
  kind: Caller['kind'],
  secret: string,
): Promise<Caller | undefined> {
  const { db } = services
  const callers = callerQueries.get(db) ?? callersIn(db)
  callerQueries.set(db, callers)
  const query = callers.where('credentials.secretHash', '=', hashSecret(secret))
  // A watch would otherwise depend on these whole tables, and run again at everybody's sign-in.
  const found = await untracked(() => query.executeTakeFirst())
  if (found?.kind !== kind || !isCurrent(found) || isIdle(services, found)) return undefined
  dependOn(db, 'credentials', found.userId)
  dependOn(db, 'users', found.userId)
  const { userId: id, email, name, emailVerified, readOnly, usedAt } = found
  const user = await withFields(db, services, { id, email, name, emailVerified })
  return { user, kind, credentialId: found.id, since: found.confirmedAt ?? found.createdAt, readOnly, usedAt }
}

export async function isStillValid(db: Database, id: number): Promise<boolean> {
  const found = await db.selectFrom('credentials').select('expiresAt').where('id', '=', id).executeTakeFirst()
  return found !== undefined && isCurrent(found)
}

/** Gives the secret for the cookie. Only its hash is stored, so a copy of the database lets nobody in. */
export async function addSignIn(
  db: Database,
  signIn: { userId: number; kind: 'sign-in' | 'pending'; name: string; expiresAt: Date },
): Promise<string> {
  const secret = newSecret()
  const { id } = await db
    .insertInto('credentials')
    .values({ ...signIn, secretHash: hashSecret(secret) })
    .returning('id')
    .executeTakeFirstOrThrow()
  await recordUse(db, id, signIn.userId)
  return secret
}

/** A token made by a token ends with it. One made by a sign-in outlasts that. */
export async function addToken(
  db: Database,
  maker: Caller,
  { name, readOnly, expiresAt }: NewToken,
): Promise<Token & { token: string }> {
  const token = newSecret()
  const parentId = maker.kind === 'token' ? maker.credentialId : null
  const parent =
    parentId &&
    (await db.selectFrom('credentials').select('expiresAt').where('id', '=', parentId).executeTakeFirst())
  const latest = parent ? parent.expiresAt : null
  const added = await db
    .insertInto('credentials')
    .values({
      userId: maker.user.id,
      kind: 'token',
      name,
      secretHash: hashSecret(token),
      parentId,
      readOnly,
      expiresAt: latest && (!expiresAt || latest < expiresAt) ? latest : expiresAt,
    })
    .returning(shown)
    .executeTakeFirstOrThrow()
  return { ...added, usedAt: null, token }
}

/** The newest first. */
export async function listCredentials(db: Database, userId: number, kind: Caller['kind']): Promise<Token[]> {
  const rows = await db
    .selectFrom('credentials')
    .select(shown)
    .where('userId', '=', userId)
    .where('kind', '=', kind)
    .orderBy('id', 'desc')
    .execute()
  const uses = await db.selectFrom('accounts_uses').selectAll().where('userId', '=', userId).execute()
  const times = new Map(uses.map(({ credentialId, usedAt }) => [credentialId, usedAt]))
  return rows.filter(isCurrent).map((row) => ({ ...row, usedAt: times.get(row.id) ?? null }))
}

/** Gives the ids of the chosen ones, and of the tokens that went with them by the cascade. */
export async function deleteCredentials(db: Database, choice: Choice): Promise<number[]> {
  const ended = await db
    .withRecursive('ended(id)', (within) =>
      db
        .selectFrom('credentials')
        .select('id')
        .where(choice)
        .union(
          within
            .selectFrom('credentials')
            .innerJoin('ended', 'ended.id', 'parentId')
            .select('credentials.id'),
        ),
    )
    .selectFrom('ended')
    .select('id')
    .execute()
  if (ended.length > 0) await db.deleteFrom('credentials').where(choice).execute()
  return ended.map(({ id }) => id)
}
