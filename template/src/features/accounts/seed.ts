import { addUser, findAccount } from '@firesteel/accounts'
import type { Seed } from '@firesteel/db'
import type { Database, Tables } from '../../db/schema.ts'

const demo = { email: 'demo@example.com', name: 'Demo', password: 'demo-password', emailVerified: true }

export const seedAccounts: Seed<Tables> = {
  name: `the account ${demo.email}, password ${demo.password}`,
  run: (db) => addUser(db, demo),
}

/** The account that owns the sample data. */
export async function demoUser(db: Database) {
  const account = await findAccount(db, demo)
  if (!account) throw new Error(`There is no account ${demo.email}. List the accounts feature first.`)
  return account.user
}
