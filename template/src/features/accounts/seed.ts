import type { Seed } from '@firesteel/db'
import type { Database, Tables } from '../../db/schema.ts'
import { addUser } from './queries.ts'
import type { User } from './schema.ts'

const demo = { email: 'demo@example.com', name: 'Demo', password: 'demo-password' }

export const seedAccounts: Seed<Tables> = {
  name: `the account ${demo.email}, password ${demo.password}`,
  run: (db) => addUser(db, demo),
}

/** The account that owns the sample data. */
export function demoUser(db: Database): Promise<User> {
  return db
    .selectFrom('users')
    .select(['id', 'email', 'name'])
    .where('email', '=', demo.email)
    .executeTakeFirstOrThrow()
}
