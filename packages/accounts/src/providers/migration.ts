import { type Migration, makeLive } from '@firesteel/db'
import type { Generated } from 'kysely'

declare module '@firesteel/app' {
  interface Tables {
    /** A provider's account is known by its issuer and subject. Its address may change, or be someone else's. */
    providerAccounts: {
      id: Generated<number>
      userId: number
      issuer: string
      subject: string
      /** Only shown. */
      email: string | null
    }
  }
}

export const createProviderAccounts: Migration = {
  name: 'create-provider-accounts',
  async up(db) {
    await db.schema
      .createTable('providerAccounts')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('issuer', 'text', (column) => column.notNull())
      .addColumn('subject', 'text', (column) => column.notNull())
      .addColumn('email', 'text')
      .addUniqueConstraint('provider_accounts_by_subject', ['issuer', 'subject'])
      .addUniqueConstraint('provider_accounts_by_user', ['userId', 'issuer'])
      .execute()
    await makeLive(db, 'providerAccounts', { scope: 'userId' })
  },
  async down(db) {
    await db.schema.dropTable('providerAccounts').execute()
  },
}
