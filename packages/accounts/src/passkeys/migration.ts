import { type Migration, makeLive, now } from '@firesteel/db'
import type { Generated } from 'kysely'

declare module '@firesteel/app' {
  interface Tables {
    passkeys: {
      id: Generated<number>
      userId: number
      name: string
      /** The authenticator's id for it. This and the key are in base64url. */
      keyId: string
      publicKey: string
      counter: number
      usedAt: Date | null
      createdAt: Generated<Date>
    }
    passkeyChallenges: {
      id: Generated<number>
      challengeHash: string
      expiresAt: Date
    }
  }
}

export const createPasskeys: Migration = {
  name: 'create-passkeys',
  async up(db) {
    await db.schema
      .createTable('passkeys')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('keyId', 'text', (column) => column.notNull().unique())
      .addColumn('publicKey', 'text', (column) => column.notNull())
      .addColumn('counter', 'bigint', (column) => column.notNull())
      .addColumn('usedAt', 'timestamptz')
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await db.schema.createIndex('passkeys_by_user').on('passkeys').columns(['userId', 'id']).execute()
    await makeLive(db, 'passkeys', { scope: 'userId' })
    await db.schema
      .createTable('passkeyChallenges')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('challengeHash', 'text', (column) => column.notNull().unique())
      .addColumn('expiresAt', 'timestamptz', (column) => column.notNull())
      .execute()
    await db.schema
      .createIndex('passkey_challenges_by_expiry')
      .on('passkeyChallenges')
      .column('expiresAt')
      .execute()
  },
  async down(db) {
    await db.schema.dropTable('passkeyChallenges').execute()
    await db.schema.dropTable('passkeys').execute()
  },
}
