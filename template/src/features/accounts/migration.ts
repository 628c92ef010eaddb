import { type Migration, now } from '@firesteel/db'
import type { Generated } from 'kysely'

export interface AccountTables {
  users: {
    id: Generated<number>
    email: string
    name: string
    passwordHash: string
    createdAt: Generated<Date>
  }
  /** What proves who is calling: a browser's sign-in, or an API token. */
  credentials: {
    id: Generated<number>
    userId: number
    kind: 'sign-in' | 'token'
    name: string
    secretHash: string
    expiresAt: Date | null
    createdAt: Generated<Date>
  }
}

export const createAccounts: Migration = {
  name: 'create-accounts',
  async up(db) {
    await db.schema
      .createTable('users')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('email', 'text', (column) => column.notNull().unique())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('passwordHash', 'text', (column) => column.notNull())
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await db.schema
      .createTable('credentials')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('kind', 'text', (column) => column.notNull())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('secretHash', 'text', (column) => column.notNull().unique())
      .addColumn('expiresAt', 'timestamptz')
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await db.schema
      .createIndex('credentials_by_user')
      .on('credentials')
      .columns(['userId', 'kind', 'id'])
      .execute()
    await db.schema.createIndex('credentials_by_expiry').on('credentials').column('expiresAt').execute()
  },
  async down(db) {
    await db.schema.dropTable('credentials').execute()
    await db.schema.dropTable('users').execute()
  },
}
