import { hashSecret } from 'firesteel/secrets'
import { type Kysely, type RawBuilder, sql } from 'kysely'
import { secretOf } from './client.ts'

export type Database = Kysely<unknown>
type Columns = Record<string, string | number | boolean | RawBuilder<unknown>>

/** Several, so that a steady load stays within an account's rate limit. They share a team, and its one issue. */
export const BYSTANDERS = [1, 2, 3, 4]
export const BYSTANDERS_ISSUE = '/api/teams/1/issues/1'
/** Alone in a team. */
export const STRANGER = 5
export const STRANGERS_TEAM = '/api/teams/2'
/** The first member of the team that causes the strain. The others follow, and its issues begin at 2. */
export const OWNER = 6
export const TEAM = '/api/teams/3'
export const inTeam = { teamId: 3, userId: OWNER }

export const newIssue = { title: 'Issue', status: 'open', priority: 'low', urgent: false }

/** Adds rows in one statement. In a column's SQL, `i` counts them from 1. */
export async function insert(db: Database, table: string, count: number, columns: Columns): Promise<void> {
  const values = Object.values(columns).map((value) =>
    typeof value === 'number' || typeof value === 'boolean' ? sql.lit(value) : value,
  )
  const names = Object.keys(columns).map((name) => sql.id(name))
  await sql`with recursive n (i) as (select 1 union all select i + 1 from n where i < ${sql.lit(count)})
    insert into ${sql.id(table)} (${sql.join(names)}) select ${sql.join(values)} from n`.execute(db)
}

export const addIssues = (db: Database, count: number, columns: Columns = {}): Promise<void> =>
  insert(db, 'issues', count, { ...inTeam, ...newIssue, ...columns })

/** Every account is signed in, and owns its team. */
export async function addAccounts(db: Database, members: number): Promise<void> {
  const count = OWNER - 1 + members
  const email = sql`i || '@example.com'`
  await insert(db, 'users', count, { email, emailVerified: true, name: sql`'User ' || i`, passwordHash: '' })
  const signIns = Array.from(
    { length: count },
    (_, at) => sql`(${at + 1}, 'sign-in', '', ${hashSecret(secretOf(at + 1))})`,
  )
  await sql`insert into credentials ("userId", kind, name, "secretHash") values ${sql.join(signIns)}`.execute(
    db,
  )
  await insert(db, 'teams', 3, { name: sql`'Team ' || i` })
  const teamId = sql.raw(`case when i < ${STRANGER} then 1 when i = ${STRANGER} then 2 else 3 end`)
  await insert(db, 'teamMembers', count, { teamId, userId: sql`i`, role: 'owner' })
  await addIssues(db, 1, { teamId: 1, userId: 1 })
}
